#pragma once

// A database: its tables, the ways between their rows, transactions, raw SQL and `async`.

#include <mb/rows/batch.hpp>
#include <mb/rows/navigation.hpp>
#include <mb/rows/tasks.hpp>

namespace mb::rows {

/// It is a pool of connections. Copies share the pool, and any thread may call any of them.
class Database {
 public:
  explicit Database(const detail::UntypedDatabase& database) noexcept : database_(database) {}

  /// Returns a `Table<T>`.
  template <class T>
  auto table() const {
    // For a stale header Clang skips the statement, and then says nothing about the calls on the result.
    if constexpr (sizeof(detail::Mapping<T>) > 0) {  // NOLINT(bugprone-sizeof-expression)
      detail::check_types<detail::Row<T>>();
      return Table<T>(detail::UntypedTable(database_, detail::description_of<T>()));
    }
  }

  /// Returns the record that a single reference leads to, as an optional.
  template <class Record, class C>
  auto parent(const Record& record, const C&) const {
    constexpr bool fits = detail::OwnerOf<Record, C> && !detail::IsListColumn<C>;
    static_assert(
        fits,
        "mb::rows: parent() takes a record and one of its single references, as in parent(post, P.author)");
    if constexpr (detail::IsRelation<C>)
      return detail::read_optional<detail::Row<typename detail::Relation<C>::Target>>(fetcher<C>(record));
  }

  /// Returns, in the order of their key, the records whose reference leads to this one, or those of its list.
  template <class Record, class C>
  auto children(const Record& record, const C& column) const {
    using namespace detail;
    if constexpr (!IsRelation<C>) {
      static_assert(sizeof(C) == 0,
                    "mb::rows: children() takes a reference or a list, as in children(user, P.author)");
    } else if constexpr (ColumnOf<C>::Found::role != Role::related) {
      using Child = typename ColumnOf<C>::Tag;
      static_assert(accepts<FormOf<C>, Record>,
                    "mb::rows: this reference does not lead to the table of this record");
      const Filter<Child> filter(apply_binary<FormOf<C>>(Operator::equal, column, record));
      return in_key_order(table<Child>().where(filter), typename Mapping<Child>::Key{}).all();
    } else {
      constexpr bool is_owner = OwnerOf<Record, C>;
      static_assert(is_owner, "mb::rows: this list belongs to another table than the record's");
      return read_all<Row<typename Relation<C>::Target>>(fetcher<C>(record));
    }
  }

  /// Fills a list, an owning pointer or a record by value with one query, in one record or a range of them.
  /// What the field held is replaced.
  template <class Records, class C>
  void load(Records&& records, const C&) const {
    using namespace detail;
    if constexpr (!CanFill<Records&, C>) {
      static_assert(
          sizeof(C) == 0,
          "mb::rows: load() takes records that it may change, and one of their lists or references");
    } else if constexpr (Content<LoadedItem<C>>::borrowed) {
      static_assert(sizeof(C) == 0,
                    "mb::rows: load() cannot fill a raw or weak pointer, as nothing would own "
                    "the record. Use parent() or children(), or an owning pointer");
    } else if constexpr (constexpr Role role = ColumnOf<C>::Found::role;
                         role == Role::stored ||
                         (role == Role::reference && is_ref<ContentOf<LoadedItem<C>>>)) {
      static_assert(sizeof(C) == 0,
                    "mb::rows: this field holds only a key, so load() has nothing to fill. Use parent()");
    } else if constexpr (!is_ref<ContentOf<LoadedItem<C>>> && !Readable<Row<typename Relation<C>::Target>>) {
      refuse_result<ContentOf<LoadedItem<C>>, false>();
    } else {
      Relation<C>(database_).load(gather<typename Relation<C>::Owner>(records));
    }
  }

  /// Each changes a list in the database, and returns whether there was anything to do. The record and the
  /// target may each be a record, a Ref or a key.
  template <class C>
  bool link(const typename detail::LinkKeys<C>::Owner& record, const C&,
            const typename detail::LinkKeys<C>::Target& target) const {
    return set_link<C>(true, record, target);
  }
  template <class C>
  bool unlink(const typename detail::LinkKeys<C>::Owner& record, const C&,
              const typename detail::LinkKeys<C>::Target& target) const {
    return set_link<C>(false, record, target);
  }

  /// Commits when the function returns, and gives its result. A throw rolls back. Calls on this thread join
  /// the transaction, and one within another is a savepoint.
  template <class Function>
  decltype(auto) transaction(Function&& function, Isolation isolation = Isolation::standard) const {
    using Result = detail::CallResult<Function, Database>;
    Database database = *this;
    if constexpr (std::is_void_v<Result>) {
      database_.transaction([&] { detail::call_with(function, database); }, isolation);
    } else {
      std::optional<detail::Kept<Result>> kept;
      database_.transaction(
          [&] { kept.emplace(detail::Kept<Result>{detail::call_with(function, database)}); }, isolation);
      return static_cast<Result>(std::forward<Result>(kept->result));
    }
  }

  /// Runs the function on a thread of the pool, outside any transaction of this one.
  template <class Function>
  auto async(Function&& function) const {
    auto task = std::make_unique<detail::PromisedTask<std::decay_t<Function>, Database>>(
        std::forward<Function>(function), Database(database_.for_task()));
    auto future = task->future();
    database_.submit(std::move(task));
    return future;
  }

  /// Returns a vector of records, whose columns are matched by name, or of tuples or single values. The
  /// parameters are `$1`, `$2` on every engine.
  template <class T, class... Arguments>
  auto query(std::string_view sql, const Arguments&... arguments) const {
    using namespace detail;
    using Given = SqlArguments<Arguments...>;
    using Form = std::conditional_t<is_described<T>, Row<T>, NaturalForm<T>>;
    check_types<Form>();
    ResultShape shape{nullptr, Form::width};
    if constexpr (is_described<T>) shape.record = &description_of<T>();
    return read_all<Form>(
        [&](Decoder row) { database_.query(sql, Given::count, Given::writer(arguments...), shape, row); });
  }

  /// Returns the number of rows that the statement changed.
  template <class... Arguments>
  std::size_t execute(std::string_view sql, const Arguments&... arguments) const {
    using Given = detail::SqlArguments<Arguments...>;
    return database_.execute(sql, Given::count, Given::writer(arguments...));
  }

  /// Applies all the writes or none, and returns how many rows each one changed.
  auto run(const Batch& batch) const { return database_.run(batch.untyped()); }

  /// Returns `postgres` or `sqlite`.
  std::string_view engine() const noexcept { return database_.engine(); }
  const detail::UntypedDatabase& untyped() const noexcept { return database_; }

 private:
  template <class C, class Record>
  auto fetcher(const Record& record) const {
    return [this, &record](detail::Decoder row) {
      if constexpr (detail::OwnerOf<Record, C>)
        detail::with_content(record,
                             [&](const auto& owner) { detail::Relation<C>(database_).fetch(owner, row); });
    };
  }

  template <class C, class Owner, class Target>
  bool set_link(bool linked, const Owner& record, const Target& target) const {
    static_assert(detail::LinkKeys<C>::valid,
                  "mb::rows: link() and unlink() take a list, as in link(post, P.tags, key)");
    if constexpr (detail::LinkKeys<C>::valid)
      return detail::Relation<C>(database_).link(linked, record, target);
    return false;
  }

  detail::UntypedDatabase database_;
};

/// Opens the database that the URL names, such as `sqlite:app.db` or `postgres://host/name`.
inline Database connect(std::string_view url, const Options& options = {}) {
  return Database(detail::UntypedDatabase(url, options));
}

}  // namespace mb::rows
