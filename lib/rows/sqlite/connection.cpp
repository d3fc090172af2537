#include "sqlite/connection.hpp"

#include <algorithm>
#include <mb/rows/error.hpp>
#include <utility>

#include "sqlite/bulk_insert.hpp"
#include "sqlite/cursor.hpp"
#include "sqlite/errors.hpp"
#include "sqlite/schema.hpp"
#include "sqlite/statement.hpp"
#include "sqlite/tokens.hpp"

namespace mb::rows::detail::sqlite {
namespace {

/// Calls the function when the scope ends, in whatever way.
template <class Function>
class Finally {
 public:
  explicit Finally(Function function) : function_(std::move(function)) {}
  Finally(const Finally&) = delete;
  Finally& operator=(const Finally&) = delete;
  ~Finally() { function_(); }

 private:
  Function function_;
};

/// The statements for one depth of transactions.
struct Level {
  Compiled begin;
  Compiled commit;
};

std::string savepoint(int depth) { return "mb_" + std::to_string(depth); }

class SqliteConnection final : public Connection {
 public:
  explicit SqliteConnection(std::shared_ptr<File> file) : file_(std::move(file)), session_(*file_) {}

  std::unique_ptr<PreparedStatement> prepare(Statement statement) override {
    return std::make_unique<SqliteStatement>(std::move(statement));
  }

  std::size_t run(Call call, ResultSink* sink) override {
    auto& statement = static_cast<SqliteStatement&>(*call.statement);
    if (statement.is_script()) return run_script(statement, sink);
    const Finally end([&] { session_.end_statement(); });
    try {
      arena_.reset();
      sqlite3_stmt* const compiled = statement.bind(session_, call.arguments, arena_);
      if (statement.writes()) return write(statement, sink);
      read(statement, compiled, sink);
      return 0;
    } catch (const Failure& failure) {
      throw_error(failure, session_, statement.compiled(), statement.statement().table);
    }
  }

  void stream(Call call, ResultSink& sink) override {
    auto& statement = static_cast<SqliteStatement&>(*call.statement);
    const Finally end([&] { session_.end_statement(); });
    try {
      Arena arena;
      statement.bind(session_, call.arguments, arena);
      Compiled compiled = statement.take();
      const Finally give_back([&] { statement.give_back(std::move(compiled)); });
      Cursor cursor(session_, compiled.get());
      const Value* row = cursor.next();
      session_.end_statement();
      statement.describe(compiled.get(), sink);
      cursors_.push_back(&cursor);
      const Finally forget([&] { cursors_.pop_back(); });
      for (; row != nullptr; row = cursor.next()) sink.row(row, 0);
    } catch (const Failure& failure) {
      throw_error(failure, *file_, statement.statement().table);
    }
  }

  void run_batch(std::span<const Call> calls, std::span<std::size_t> counts) override {
    for (std::size_t at = 0; at < calls.size(); ++at) counts[at] = run(calls[at], nullptr);
  }

  std::size_t insert_rows(const TableInfo& table, RowSource rows) override {
    const Finally end([&] { session_.end_statement(); });
    try {
      start_writing();
      return sqlite::insert_rows(session_, inserts_, table, rows);
    } catch (const Failure& failure) {
      throw_error(failure, *file_, &table);
    }
  }

  /// Each transaction holds the write lock, so it is serializable whatever was asked for.
  void begin(int depth, Isolation /*isolation*/) override {
    const Finally end([&] { session_.end_statement(); });
    try {
      start_writing();
      session_.run(level(depth).begin.get());
      depth_ = depth + 1;
    } catch (const Failure& failure) {
      throw_error(failure, *file_, nullptr);
    }
  }

  void commit(int depth) override {
    const Finally end([&] { session_.end_statement(); });
    sqlite3_stmt* const statement = level(depth).commit.get();
    try {
      session_.run(statement);
      depth_ = depth;
    } catch (const Failure& failure) {
      throw_error(failure, session_, statement, nullptr);
    }
  }

  void rollback(int depth) noexcept override {
    const auto succeeds = [&](const std::string& sql) {
      return api.exec(session_.handle(), sql.c_str(), nullptr, nullptr, nullptr) == SQLITE_OK;
    };
    const bool is_undone =
        depth > 0 && succeeds("ROLLBACK TO " + savepoint(depth) + "; RELEASE " + savepoint(depth));
    if (!is_undone && session_.in_transaction() && !succeeds("ROLLBACK")) is_broken_ = true;
    depth_ = depth;
    session_.end_statement();
  }

  TransactionState transaction_state() const noexcept override {
    if (!session_.in_transaction()) return TransactionState::none;
    return is_broken_ ? TransactionState::failed : TransactionState::open;
  }

  bool usable() noexcept override { return !is_broken_; }
  WriteOutcome last_write() const noexcept override {
    return {api.last_insert_rowid(session_.handle()), side_effects_};
  }

  int rowid_column(const TableInfo& table) override {
    const Finally end([&] { session_.end_statement(); });
    try {
      const std::optional<std::string> alias = rowid_alias(session_, table.name.flat);
      const auto found = std::ranges::find_if(
          table.columns, [&](const ColumnInfo& column) { return alias && same_name(column.name, *alias); });
      return found == table.columns.end() ? -1 : static_cast<int>(found - table.columns.begin());
    } catch (const Failure& failure) {
      throw_error(failure, *file_, &table);
    }
  }

  /// A query that does not compile has none.
  std::vector<ColumnOrigin> origins(std::string_view sql) override {
    if (api.column_origin_name == nullptr) return {};
    const Finally end([&] { session_.end_statement(); });
    try {
      const Compiled query = session_.compile(sql);
      std::vector<ColumnOrigin> origins(static_cast<std::size_t>(api.column_count(query.get())));
      for (int column = 0; column < std::ssize(origins); ++column) {
        const char* const table = api.column_table_name(query.get(), column);
        const char* const name = api.column_origin_name(query.get(), column);
        if (table != nullptr && name != nullptr) origins[column] = {table, name};
      }
      return origins;
    } catch (const Failure& failure) {
      if (failure.code == SQLITE_ERROR) return {};
      throw_error(failure, *file_, nullptr);
    }
  }

 private:
  void start_writing(bool needs_turn = true) {
    for (Cursor* const cursor : cursors_) cursor->detach();
    if (needs_turn) session_.take_turn();
  }

  void read(const SqliteStatement& statement, sqlite3_stmt* compiled, ResultSink* sink) {
    if (sink == nullptr) return session_.run(compiled);
    bool has_row = session_.start(compiled);
    const Finally reset([&] { api.reset(compiled); });
    if (statement.statement().table == nullptr) statement.describe(compiled, *sink);
    const int width = api.column_count(compiled);
    if (row_.size() < static_cast<std::size_t>(width)) row_.resize(static_cast<std::size_t>(width));
    for (; has_row; has_row = session_.next(compiled)) {
      read_row(compiled, row_.data(), width);
      sink->row(row_.data(), 0);
      if (statement.statement().finds_one) return;
    }
  }

  std::size_t write(const SqliteStatement& statement, ResultSink* sink) {
    start_writing(statement.needs_turn());
    const std::int64_t before = api.total_changes64(session_.handle());
    read(statement, statement.compiled(), sink);
    const std::int64_t all = api.total_changes64(session_.handle()) - before;
    // SQLite's count stays as it was after a statement that is no insert, update or delete.
    const std::int64_t own = all == 0 ? 0 : api.changes64(session_.handle());
    side_effects_ = all != own;
    return static_cast<std::size_t>(own);
  }

  /// As on PostgreSQL, the statements are one transaction, unless they say otherwise.
  std::size_t run_script(const SqliteStatement& script, const ResultSink* sink) {
    if (sink != nullptr || !script.statement().parameters.empty())
      throw Error("SQL that has arguments or gives rows must be exactly one statement; make a call for each");
    const int depth = depth_;
    const bool is_atomic = script.fits_in_transaction() && (depth > 0 || !session_.in_transaction());
    if (is_atomic) begin(depth, Isolation::standard);
    try {
      const std::size_t count = run_each(script.statement().sql);
      if (is_atomic) commit(depth);
      return count;
    } catch (...) {
      if (is_atomic || depth == 0) rollback(depth);
      throw;
    }
  }

  std::size_t run_each(std::string_view sql) {
    const Finally end([&] { session_.end_statement(); });
    std::size_t count = 0;
    try {
      while (Compiled compiled = session_.compile_next(sql)) {
        SqliteStatement statement(std::move(compiled));
        count += run({&statement, nullptr}, nullptr);
      }
    } catch (const Failure& failure) {
      throw_error(failure, *file_, nullptr);
    }
    return count;
  }

  const Level& level(int depth) {
    while (levels_.size() <= static_cast<std::size_t>(depth)) {
      const std::string name = savepoint(static_cast<int>(levels_.size()));
      const bool is_first = levels_.empty();
      levels_.push_back({session_.compile(is_first ? "BEGIN IMMEDIATE" : "SAVEPOINT " + name),
                         session_.compile(is_first ? "COMMIT" : "RELEASE " + name)});
    }
    return levels_[static_cast<std::size_t>(depth)];
  }

  std::shared_ptr<File> file_;
  Session session_;
  std::vector<Level> levels_;
  InsertCache inserts_;
  /// These are the streams that are being read, with the innermost last.
  std::vector<Cursor*> cursors_;
  Arena arena_;
  std::vector<Value> row_;
  /// This is the number of transactions that `begin` has opened, and the caller has not ended.
  int depth_ = 0;
  bool is_broken_ = false;
  bool side_effects_ = false;
};

}  // namespace

std::unique_ptr<Connection> open_connection(const std::shared_ptr<File>& file) {
  try {
    return std::make_unique<SqliteConnection>(file);
  } catch (const Failure& failure) {
    throw_error({SQLITE_CANTOPEN, failure.message}, *file, nullptr);
  }
}

}  // namespace mb::rows::detail::sqlite
