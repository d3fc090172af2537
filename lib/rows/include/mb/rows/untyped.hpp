#pragma once

// The compiled library, as the templates and the JSON rows call it. Nothing here knows a C++ type: rows go in
// through an Encoder and come out through a Decoder, as one Value for each column of the table's description.
// Copying and destroying are compiled too, so that a user's source has little to instantiate.

#include <cstddef>
#include <cstdint>
#include <mb/rows/value.hpp>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace mb::rows {

struct Options {
  /// The pool opens at most this many connections, and `async` runs at most this many functions at once.
  unsigned connections = 8;
  /// A call waits this long for a free connection, and on SQLite for the write lock.
  double wait_seconds = 30;
  /// These statements run on each new connection, as `PRAGMA journal_mode = WAL` or `SET ROLE app` might.
  std::vector<std::string> setup = {};
};

enum class Isolation : std::uint8_t { standard, repeatable_read, serializable };

namespace detail {

class Pool;
struct TableInfo;
struct ExpressionNode;
struct QuerySpec;

/// A table as every engine has it. It lasts as long as the program.
struct TableDescription;
const TableDescription& read_description(const char* json);

enum class Operator : std::uint8_t {
  // These have two operands. `equal` and `not_equal` with a null constant are IS NULL and IS NOT NULL.
  equal,
  not_equal,
  less,
  less_equal,
  greater,
  greater_equal,
  add,
  subtract,
  multiply,
  divide,
  /// This drops the fraction, even where whole numbers are stored as a numeric.
  divide_whole,
  remainder,
  logical_and,
  logical_or,
  like,
  // These have one.
  logical_not,
  negate,
  is_null,
  count,
  sum,
  min,
  max,
  avg,
  // These have one, and are only for `order_by`.
  ascending,
  descending,
  /// This has two, a column and its new value, and is only for `set`.
  assign,
};

/// An immutable tree. It may stand for several values, as a reference to a composite key does.
class UntypedExpression {
 public:
  UntypedExpression() noexcept;
  explicit UntypedExpression(std::shared_ptr<const ExpressionNode> node) noexcept;
  UntypedExpression(const UntypedExpression&) noexcept;
  UntypedExpression(UntypedExpression&&) noexcept;
  UntypedExpression& operator=(const UntypedExpression&) noexcept;
  UntypedExpression& operator=(UntypedExpression&&) noexcept;
  ~UntypedExpression();

  /// A source is a table whose columns can be named: the query's own, or one that a relation leads to.
  static UntypedExpression source(const TableDescription& table);
  UntypedExpression join(int relation, const TableDescription& target) const;
  /// Returns `width` columns of this source, from the position `first` on.
  UntypedExpression columns(int first, int width) const;

  /// Returns a value to use beside this expression, which gives it its width and its column. It is copied.
  UntypedExpression constant(Encoder value) const;
  UntypedExpression in(RangeEncoder values) const;
  UntypedExpression apply(Operator unary) const;
  UntypedExpression apply(Operator binary, const UntypedExpression& right) const;
  /// Returns `count(*)`.
  static UntypedExpression count_rows();

  /// It is null for an empty expression, which as a filter lets every row pass.
  const ExpressionNode* node() const noexcept { return node_.get(); }

 private:
  std::shared_ptr<const ExpressionNode> node_;
};

struct Expressions {
  const UntypedExpression* items = nullptr;
  std::size_t size = 0;
};

/// A function that `async` runs once.
struct Task {
  virtual ~Task() = default;
  virtual void run() noexcept = 0;
};

/// What the rows of raw SQL are read as.
struct ResultShape {
  /// The columns of a record are matched by name, and given to the Decoder in the description's order.
  const TableDescription* record = nullptr;
  /// Otherwise the result must have this many columns.
  std::size_t width = 0;
};

class UntypedBatch;

class UntypedDatabase {
 public:
  UntypedDatabase(std::string_view url, const Options& options);
  UntypedDatabase(const UntypedDatabase&) noexcept;
  UntypedDatabase& operator=(const UntypedDatabase&) noexcept;
  ~UntypedDatabase();

  /// Returns `postgres` or `sqlite`.
  std::string_view engine() const noexcept;
  void transaction(FunctionRef<void()> body, Isolation isolation) const;
  std::size_t execute(std::string_view sql, std::size_t count, Encoder arguments) const;
  void query(std::string_view sql, std::size_t count, Encoder arguments, ResultShape shape,
             Decoder row) const;
  /// Applies all the writes or none, and returns how many rows each one changed.
  std::vector<std::size_t> run(const UntypedBatch& batch) const;

  /// The last handle to be destroyed waits for the tasks. So a task must hold a copy from `for_task`, which
  /// is not counted.
  void submit(std::unique_ptr<Task> task) const;
  UntypedDatabase for_task() const noexcept;

  const std::shared_ptr<Pool>& pool() const noexcept { return pool_; }

 private:
  std::shared_ptr<Pool> pool_;
  std::shared_ptr<void> tasks_;
};

/// A key is one Value for each column of the primary key, in the key's order.
class UntypedTable {
 public:
  UntypedTable(const UntypedDatabase& database, const TableDescription& description);
  UntypedTable(const UntypedTable&) noexcept;
  UntypedTable& operator=(const UntypedTable&) noexcept;
  ~UntypedTable();

  /// The filter must be `column == value` or `column.is_null()`, or several of them joined by `&&`.
  UntypedTable scope(const UntypedExpression& filter) const;

  void insert(Encoder record, Decoder stored) const;
  void update(Encoder record, Decoder stored) const;
  /// `unique` has the columns that say whether the row exists. With none, the key does.
  void upsert(Encoder record, Expressions unique, Decoder stored) const;
  std::size_t insert_all(RangeEncoder records) const;
  bool find(Encoder key, Decoder row) const;
  void get(Encoder key, Decoder row) const;
  void remove(Encoder key) const;

  /// How `related` finds and reads its rows.
  struct Navigation {
    int relation;
    const TableDescription& target;
    /// Each owner is written as its own key, even though the relation is a reference. That serves a raw
    /// pointer.
    bool by_key = false;
    /// Each row is the target's key alone.
    bool keys_only = false;
  };
  /// Reads, with one query and in the order of the target's key, the rows that a relation leads to. Each
  /// owner is written as the relation's own columns: those of a reference, and else the key. A row that
  /// belongs to several owners is decoded for each.
  void related(const Navigation& navigation, RangeEncoder owners, Decoder row) const;
  /// `keys` writes this table's key, and then the target's. Each returns whether it changed anything.
  bool link(int relation, const TableDescription& target, Encoder keys) const;
  bool unlink(int relation, const TableDescription& target, Encoder keys) const;

  Pool& pool() const noexcept { return *pool_; }
  const TableDescription& description() const noexcept { return *description_; }
  const TableInfo& info() const noexcept { return *info_; }
  const UntypedExpression& scope() const noexcept { return scope_; }

 private:
  std::shared_ptr<Pool> pool_;
  const TableDescription* description_;
  const TableInfo* info_;
  UntypedExpression scope_;
};

/// An immutable query. Its rows are the table's, unless `select` has chosen others.
class UntypedQuery {
 public:
  explicit UntypedQuery(const UntypedTable& table) noexcept;
  UntypedQuery(const UntypedQuery&) noexcept;
  UntypedQuery& operator=(const UntypedQuery&) noexcept;
  ~UntypedQuery();

  /// Each of the first four adds to what the query has.
  UntypedQuery where(const UntypedExpression& filter) const;
  UntypedQuery order_by(Expressions terms) const;
  UntypedQuery group_by(Expressions terms) const;
  UntypedQuery having(const UntypedExpression& filter) const;
  UntypedQuery select(Expressions outputs) const;
  UntypedQuery distinct() const;
  UntypedQuery limit(std::int64_t count) const;
  UntypedQuery offset(std::int64_t count) const;

  void all(Decoder row) const;
  /// Reads in constant memory. The Decoder may call the database.
  void for_each(Decoder row) const;
  bool first(Decoder row) const;
  void one(Decoder row) const;
  std::size_t count() const;
  bool exists() const;
  /// Reads one aggregate of the rows that `all` would give.
  void aggregate(const UntypedExpression& function, Decoder value) const;

  std::size_t set(Expressions assignments) const;
  std::size_t remove_all() const;
  /// Returns the statement that `all` runs.
  std::string sql() const;

  const UntypedTable& table() const noexcept { return table_; }
  const QuerySpec& spec() const noexcept;

 private:
  UntypedQuery(const UntypedTable& table, std::shared_ptr<const QuerySpec> spec) noexcept;

  UntypedTable table_;
  std::shared_ptr<const QuerySpec> spec_;
};

/// Writes that are sent together. Each call copies its values.
class UntypedBatch {
 public:
  UntypedBatch();
  UntypedBatch(UntypedBatch&&) noexcept;
  UntypedBatch& operator=(UntypedBatch&&) noexcept;
  ~UntypedBatch();

  void insert(const UntypedTable& table, Encoder record);
  void update(const UntypedTable& table, Encoder record);
  void upsert(const UntypedTable& table, Encoder record, Expressions unique);
  void remove(const UntypedTable& table, Encoder key);
  void set(const UntypedQuery& query, Expressions assignments);
  void remove_all(const UntypedQuery& query);
  void execute(std::string_view sql, std::size_t count, Encoder arguments);

 private:
  friend class UntypedDatabase;
  struct Writes;
  Writes& writes();

  std::unique_ptr<Writes> writes_;
};

}  // namespace detail
}  // namespace mb::rows
