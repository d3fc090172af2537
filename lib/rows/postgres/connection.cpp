#include "postgres/connection.hpp"

#include <mb/rows/error.hpp>
#include <utility>

#include "failure.hpp"
#include "postgres/bulk_insert.hpp"
#include "postgres/results.hpp"

namespace mb::rows::detail::postgres {
namespace {

std::string savepoint(int depth) { return "SAVEPOINT mb_" + std::to_string(depth); }

const char* begin_statement(Isolation isolation) {
  if (isolation == Isolation::serializable) return "BEGIN ISOLATION LEVEL SERIALIZABLE";
  return isolation == Isolation::repeatable_read ? "BEGIN ISOLATION LEVEL REPEATABLE READ" : "BEGIN";
}

}  // namespace

PostgresConnection::PostgresConnection(const std::string& url, int timeout_seconds)
    : session_(url, timeout_seconds), statements_(session_, !session_.behind_pooler()) {}

std::unique_ptr<PreparedStatement> PostgresConnection::prepare(Statement statement) {
  return statements_.add(std::move(statement));
}

void PostgresConnection::make_ready() {
  if (bulk_insert_ != nullptr) bulk_insert_->end_copy();
}

std::size_t PostgresConnection::run(Call call, ResultSink* sink) {
  make_ready();
  const Statement& statement = call.statement->statement();
  const bool raw = statement.table == nullptr;
  const bool may_commit = statement.writes && session_.transaction_state() == TransactionState::none;
  try {
    if (sink == nullptr && is_script(statement)) return run_script(statement);
    statements_.tidy();
    parameters_.bind(statement, call.arguments);
    const Result result = execute(*call.statement, sink != nullptr);
    if (raw) {
      statements_.observe(pq.cmdStatus(result.get()));
      check_encoding();
    }
    if (sink != nullptr) {
      if (raw) report_columns(result.get(), *sink);
      read_rows(result.get(), *sink, static_cast<std::size_t>(pq.ntuples(result.get())), session_, types_);
    }
    return statement.writes ? changed_rows(result.get()) : 0;
  } catch (const ServerError& error) {
    throw_error(error, {statement.table, &statement, may_commit});
  }
}

void PostgresConnection::check_encoding() {
  if (session_.speaks_utf8()) return;
  session_.close();
  throw Error("raw SQL changed client_encoding, which must stay UTF8, so the connection was closed");
}

std::size_t PostgresConnection::run_script(const Statement& statement) {
  std::size_t count = 0;
  session_.execute_each(statement.sql.c_str(), [&](PGresult* result) {
    statements_.observe(pq.cmdStatus(result));
    count += changed_rows(result);
  });
  check_encoding();
  return count;
}

Result PostgresConnection::execute(PreparedStatement& prepared, bool returns_rows) {
  const Statement& statement = prepared.statement();
  const Plan plan = statements_.plan(prepared, parameters_.types(), returns_rows);
  if (plan.step == Step::run_unprepared) return session_.execute(statement.sql.c_str(), parameters_);
  if (plan.step == Step::check_and_run) return execute_checked(statement, plan);
  if (plan.step == Step::prepare_and_run) {
    try {
      session_.prepare(plan.name, statement.sql.c_str(), parameters_);
    } catch (const ServerError&) {
      statements_.forget_all();
      throw;
    }
  }
  try {
    return session_.execute_prepared(plan.name, parameters_);
  } catch (const ServerError& error) {
    if (!may_be_stale(error, parameters_.types())) throw;
    recover_from_stale(error, statement);
  }
  // The server has rolled the first attempt back.
  return session_.execute(statement.sql.c_str(), parameters_);
}

Result PostgresConnection::execute_checked(const Statement& statement, const Plan& plan) {
  Pipeline pipeline(session_);
  const Queued queued = queue(pipeline, statement, plan);
  pipeline.finish();
  if (undo_failed_check(pipeline, queued)) return session_.execute(statement.sql.c_str(), parameters_);
  return pipeline.take(queued.result);
}

void PostgresConnection::recover_from_stale(const ServerError& error, const Statement& statement) {
  statements_.forget_all();
  if (session_.transaction_state() == TransactionState::none) return;
  // Any other error that may mean this is more likely to be what it says, as the statement was checked.
  if (!may_be_stale(error, {})) throw ServerError(error);
  throw Conflict(about(statement.table, "a prepared statement became stale within the transaction (" +
                                            error.message + "); run the transaction again"));
}

std::size_t PostgresConnection::insert_rows(const TableInfo& table, RowSource rows) {
  make_ready();
  BulkInsert insert(*this, session_, types_, table);
  BulkInsert* const outer = std::exchange(bulk_insert_, &insert);
  try {
    const std::size_t count = insert.run(rows);
    bulk_insert_ = outer;
    return count;
  } catch (...) {
    bulk_insert_ = outer;
    throw;
  }
}

Result PostgresConnection::control(const std::string& sql, bool may_commit) {
  make_ready();
  try {
    return session_.execute(sql.c_str());
  } catch (const ServerError& error) {
    throw_error(error, {nullptr, nullptr, may_commit});
  }
}

void PostgresConnection::begin(int depth, Isolation isolation) {
  if (depth == 0) statements_.expire_checks();
  control(depth == 0 ? begin_statement(isolation) : savepoint(depth), false);
}

void PostgresConnection::commit(int depth) {
  const Result result = control(depth == 0 ? "COMMIT" : "RELEASE " + savepoint(depth),
                                depth == 0 && session_.transaction_state() == TransactionState::open);
  if (std::string_view(pq.cmdStatus(result.get())) != "ROLLBACK") return;
  throw Error(
      "the transaction was rolled back, as a statement in it had failed; put a call whose error you catch in "
      "a "
      "nested transaction");
}

void PostgresConnection::rollback(int depth) noexcept {
  statements_.expire_checks();
  if (depth == 0 && session_.transaction_state() == TransactionState::none) return;
  try {
    control(depth == 0 ? "ROLLBACK" : "ROLLBACK TO " + savepoint(depth) + "; RELEASE " + savepoint(depth),
            false);
  } catch (...) {
    session_.close();
  }
}

TransactionState PostgresConnection::transaction_state() const noexcept {
  return in_own_transaction_ ? TransactionState::none : session_.transaction_state();
}

}  // namespace mb::rows::detail::postgres
