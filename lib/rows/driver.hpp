#pragma once

// What an engine gives the row library: connections, and the parts of SQL in which engines differ.
//
// One thread uses a connection at a time. A driver throws the library's own errors, and lets the exceptions
// of its callbacks pass, after it has made the connection ready for the next statement.

#include <cstddef>
#include <mb/rows/untyped.hpp>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "table_info.hpp"

namespace mb::rows::detail {

class CatalogReader;
class Dialect;

struct Parameter {
  ColumnType type;
  /// This is the column to blame for a bad value. It is null in raw SQL.
  const ColumnInfo* column = nullptr;
};

struct Statement {
  /// Parameters are `$1`, `$2` in raw SQL, and else as the dialect spells them.
  std::string sql;
  std::vector<Parameter> parameters;
  /// This is the table to name in errors. It is null for raw SQL, which a user wrote.
  const TableInfo* table = nullptr;
  /// The statement may change something, so it is never repeated. That holds for all raw SQL.
  bool writes = false;
  /// The statement reads by a key, so a driver need not look for a second row.
  bool finds_one = false;
};

/// A statement that belongs to one connection, and is destroyed before it. A driver may put off the
/// preparing.
class PreparedStatement {
 public:
  explicit PreparedStatement(Statement statement) : statement_(std::move(statement)) {}
  PreparedStatement(const PreparedStatement&) = delete;
  PreparedStatement& operator=(const PreparedStatement&) = delete;
  virtual ~PreparedStatement() = default;

  const Statement& statement() const { return statement_; }

 private:
  Statement statement_;
};

/// A statement with one coerced value for each parameter. A parameter of the type `any` may have another kind
/// in each call.
struct Call {
  PreparedStatement* statement = nullptr;
  const Value* arguments = nullptr;
};

class ResultSink {
 public:
  /// For raw SQL alone, a driver calls this once before any row, even if there is none.
  virtual void columns(std::span<const std::string_view> /*names*/) {}
  /// The values last until it returns. `rows` is the size of the result, or 0 where that is not known yet.
  virtual void row(const Value* values, std::size_t rows) = 0;
  /// Throws the ValueError for a stored value that no Value can hold, such as an interval of months.
  [[noreturn]] virtual void bad_value(std::size_t column, const BadValue& error) = 0;

 protected:
  ~ResultSink() = default;
};

/// Fills in one coerced value for each column of the table, or returns false at the end. Which columns are
/// omitted may differ from row to row. The values last until the driver resets the arena.
using RowSource = FunctionRef<bool(Value* row, Arena& arena)>;

enum class TransactionState : std::uint8_t {
  none,
  open,
  /// A statement has failed, and the server takes nothing but a rollback.
  failed,
};

/// What an insert or an update left in the database, for an engine that can tell without RETURNING.
struct WriteOutcome {
  std::int64_t rowid = 0;
  /// A trigger or a foreign key's action changed rows too, perhaps this one.
  bool side_effects = false;
};

/// The column that an output of a query passes on. Both names are empty for any other output.
struct ColumnOrigin {
  std::string table;
  std::string column;
};

class Connection {
 public:
  virtual ~Connection() = default;

  virtual std::unique_ptr<PreparedStatement> prepare(Statement statement) = 0;
  /// Returns the number of rows that the statement changed. The sink may be null, and never calls the
  /// database.
  virtual std::size_t run(Call call, ResultSink* sink) = 0;
  /// Reads in constant memory. The sink may call this connection, with the same statement too, unless it is
  /// `busy`. Within a transaction it never is.
  virtual void stream(Call call, ResultSink& sink) = 0;
  /// Runs the calls in order, within a transaction, with as few round trips as it can. It fills in the
  /// counts.
  virtual void run_batch(std::span<const Call> calls, std::span<std::size_t> counts) = 0;
  /// Inserts the rows in order, within a transaction and in constant memory, and returns their number.
  virtual std::size_t insert_rows(const TableInfo& table, RowSource rows) = 0;

  /// `depth` is the number of transactions around this one, so any above 0 is a savepoint. If `commit`
  /// throws, the caller calls `rollback`, which must work whatever is left of the transaction, or else make
  /// the connection unusable.
  virtual void begin(int depth, Isolation isolation) = 0;
  virtual void commit(int depth) = 0;
  virtual void rollback(int depth) noexcept = 0;
  virtual TransactionState transaction_state() const noexcept = 0;

  /// Whether the connection can take a statement, as far as is known without a round trip. The pool asks
  /// before it hands out an idle one.
  virtual bool usable() noexcept = 0;
  /// Whether a stream or a bulk insert occupies the connection.
  virtual bool busy() const noexcept { return false; }
  /// Describes the last `run`, if the dialect `reports_writes`.
  virtual WriteOutcome last_write() const noexcept { return {}; }
  /// If the dialect `reports_writes`, this returns the column that holds `WriteOutcome::rowid`, or -1.
  virtual int rowid_column(const TableInfo& /*table*/) { return -1; }
  /// Returns one for each output of a query that it does not run, or none if the engine cannot tell.
  virtual std::vector<ColumnOrigin> origins(std::string_view /*sql*/) { return {}; }
};

/// One database, as a URL names it. Any thread may call it.
class Driver {
 public:
  virtual ~Driver() = default;

  /// Returns the engine's name, as the config spells it.
  virtual std::string_view engine() const noexcept = 0;
  virtual const Dialect& dialect() const noexcept = 0;
  virtual const CatalogReader& catalog_reader() const noexcept = 0;
  virtual std::unique_ptr<Connection> connect() = 0;
  /// Whether a second connection would see another database, as with one in memory.
  virtual bool single_connection() const noexcept { return false; }
};

/// Returns the driver that the URL names. It loads that engine's client library, and no other.
std::unique_ptr<Driver> open_driver(std::string_view url, const Options& options);

namespace postgres {
std::unique_ptr<Driver> open_driver(std::string_view url, const Options& options);
const Dialect& dialect();
const CatalogReader& catalog_reader();
}  // namespace postgres

namespace sqlite {
std::unique_ptr<Driver> open_driver(std::string_view url, const Options& options);
const Dialect& dialect();
const CatalogReader& catalog_reader();
}  // namespace sqlite

}  // namespace mb::rows::detail
