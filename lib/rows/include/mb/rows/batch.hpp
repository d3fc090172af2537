#pragma once

// Writes that `Database::run` sends together, and applies all or none of.

#include <mb/rows/table.hpp>

namespace mb::rows {

/// Each call copies its values, and returns the batch.
class Batch {
 public:
  template <class T>
  Batch& insert(const Table<T>& table, const detail::RecordOf<T>& record,
                std::type_identity_t<detail::Zeros<T>> zeros = {}) {
    check_writable<T>();
    batch_.insert(table.untyped(), detail::record_writer<T>(record, zeros.stores));
    return *this;
  }
  template <class T>
  Batch& update(const Table<T>& table, const detail::RecordOf<T>& record) {
    check_writable<T, true>();
    batch_.update(table.untyped(), detail::record_writer<T>(record, detail::stores_every_zero));
    return *this;
  }
  template <class T, class... Options>
  Batch& upsert(const Table<T>& table, const detail::RecordOf<T>& record, const Options&... options) {
    check_writable<T, !(detail::IsOperand<Options> || ...)>();
    const detail::UpsertOptions<T, sizeof...(Options)> given(options...);
    batch_.upsert(table.untyped(), detail::record_writer<T>(record, given.stores_zero()), given.unique());
    return *this;
  }
  template <class T>
  Batch& remove(const Table<T>& table,
                const std::conditional_t<detail::has_key<T>, detail::KeyArgument<T>, detail::Anything>& key) {
    check_writable<T, true>();
    if constexpr (detail::has_key<T>) batch_.remove(table.untyped(), key);
    return *this;
  }
  template <class T, class... Assignments>
  Batch& set(const Query<T>& query, const Assignments&... assignments) {
    check_writable<T>();
    detail::with_terms<Assignment<T>>([&](detail::Expressions terms) { batch_.set(query.untyped(), terms); },
                                      assignments...);
    return *this;
  }
  template <class T>
  Batch& remove_all(const Query<T>& query) {
    check_writable<T>();
    batch_.remove_all(query.untyped());
    return *this;
  }
  template <class... Arguments>
  Batch& execute(std::string_view sql, const Arguments&... arguments) {
    using Given = detail::SqlArguments<Arguments...>;
    batch_.execute(sql, Given::count, Given::writer(arguments...));
    return *this;
  }

  const detail::UntypedBatch& untyped() const noexcept { return batch_; }

 private:
  template <class T, bool ByKey = false>
  static void check_writable() {
    constexpr bool is_view = detail::Mapping<T>::is_view;
    static_assert(!is_view, "mb::rows: a view has no write calls");
    static_assert(is_view || !ByKey || detail::has_key<T>,
                  "mb::rows: a table with no key has no writes by key");
  }

  detail::UntypedBatch batch_;
};

}  // namespace mb::rows
