#pragma once

// A table: a query on all its rows, with the calls that take a record or a key. A view and a table with no
// key have fewer, so each group of calls is a base class.

#include <initializer_list>
#include <mb/rows/arguments.hpp>
#include <mb/rows/query.hpp>

namespace mb::rows {

template <class T>
class Table;

namespace detail {

template <class T, class Calls>
const UntypedTable& table_of(const Calls& calls) noexcept {
  return static_cast<const Table<T>&>(calls).untyped();
}

/// Each write returns the row as it was stored.
template <class T>
class Inserts {
  using Record = RecordOf<T>;

 public:
  auto insert(const Record& record, Zeros<T> zeros = {}) const {
    return detail::read_stored<Row<T>>(record, [&](Decoder stored) {
      table_of<T>(*this).insert(record_writer<T>(record, zeros.stores), stored);
    });
  }

  /// Inserts the row, or updates the one that has its key. Columns that are unique may be given to take the
  /// key's place.
  template <class... Options>
  auto upsert(const Record& record, const Options&... options) const {
    static_assert(has_key<T> || (IsOperand<Options> || ...),
                  "mb::rows: the table has no key, so upsert() needs its unique columns");
    const UpsertOptions<T, sizeof...(Options)> given(options...);
    return detail::read_stored<Row<T>>(record, [&](Decoder stored) {
      table_of<T>(*this).upsert(record_writer<T>(record, given.stores_zero()), given.unique(), stored);
    });
  }

  /// Inserts all the records or none, and returns their number. The range may hold pointers to them.
  template <class Range = std::initializer_list<Record>>
  std::size_t insert_all(Range&& records, Zeros<T> zeros = {}) const {
    if constexpr (requires {
                    requires std::is_convertible_v<const ContentOf<RangeItem<Range>>*, const Record*>;
                  }) {
      RangeWriter items(
          records, [stores_zero = zeros.stores](const RangeItem<Range>& item, RowWriter& writer) {
            if (!detail::with_content(
                    item, [&](const Record& record) { Row<T>::write(record, writer, stores_zero); }))
              throw_bad_value("the range has an empty pointer in place of a record");
          });
      return table_of<T>(*this).insert_all([&](RowWriter& writer) { return items.next(writer); });
    } else {
      static_assert(!Mapping<T>::valid, "mb::rows: insert_all() takes a range of the table's records");
      return 0;
    }
  }
};

template <class T>
class ReadsByKey {
 public:
  /// Throws NotFound if no row has the key.
  auto get(const KeyArgument<T>& key) const {
    return detail::read_one<Row<T>>([&](Decoder row) { table_of<T>(*this).get(key, row); });
  }
  auto find(const KeyArgument<T>& key) const {
    return detail::read_optional<Row<T>>([&](Decoder row) { table_of<T>(*this).find(key, row); });
  }
};

/// Each throws NotFound if no row has the key.
template <class T>
class WritesByKey {
 public:
  auto update(const RecordOf<T>& record) const {
    return detail::read_stored<Row<T>>(record, [&](Decoder stored) {
      table_of<T>(*this).update(record_writer<T>(record, stores_every_zero), stored);
    });
  }
  void remove(const KeyArgument<T>& key) const { table_of<T>(*this).remove(key); }
};

/// This takes any argument, so that a deleted function is the only error.
struct Anything {
  template <class... Arguments>
  Anything(const Arguments&...) noexcept {}
};

template <class T>
struct ViewsCannotInsert {
  template <class... Options>
  void insert(const RecordOf<T>&, const Options&...) const = delete;  // A view has no write calls.
  template <class... Options>
  void upsert(const RecordOf<T>&, const Options&...) const = delete;  // A view has no write calls.
  template <class Range = std::initializer_list<RecordOf<T>>, class... Options>
  void insert_all(Range&&, const Options&...) const = delete;  // A view has no write calls.
};

struct NoKeyToReadBy {
  void get(Anything) const = delete;   // A view or a table with no key has no calls by key.
  void find(Anything) const = delete;  // A view or a table with no key has no calls by key.
};

template <class T>
struct NoKeyToWriteBy {
  void update(const RecordOf<T>&) const = delete;  // A view or a table with no key has no writes by key.
  void remove(Anything) const = delete;            // A view or a table with no key has no writes by key.
};

template <class T>
inline constexpr bool writes_by_key = has_key<T> && !Mapping<T>::is_view;

}  // namespace detail

/// It is cheap to copy, and may be shared by threads.
template <class T>
class Table
    : public Query<T>,
      public std::conditional_t<detail::Mapping<T>::is_view, detail::ViewsCannotInsert<T>,
                                detail::Inserts<T>>,
      public std::conditional_t<detail::has_key<T>, detail::ReadsByKey<T>, detail::NoKeyToReadBy>,
      public std::conditional_t<detail::writes_by_key<T>, detail::WritesByKey<T>, detail::NoKeyToWriteBy<T>> {
 public:
  explicit Table(const detail::UntypedTable& table) noexcept : Query<T>(detail::UntypedQuery(table)) {}

  /// Returns the table confined to the rows in which columns have given values, as in `P.author == id`. Every
  /// call is filtered, an insert gets the values, and no write can take a row out of the scope.
  template <class Condition = Filter<T>>
  [[nodiscard]] Table scope(const Condition& condition) const {
    return Table(untyped().scope(detail::filter_on<T>(condition)));
  }

  const detail::UntypedTable& untyped() const noexcept { return Query<T>::untyped().table(); }
};

}  // namespace mb::rows
