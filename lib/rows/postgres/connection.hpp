#pragma once

// A connection to PostgreSQL. connection.cpp has its single statements and its transactions, batch.cpp its
// pipelines, and stream.cpp its cursors.

#include <optional>
#include <string>

#include "driver.hpp"
#include "postgres/parameters.hpp"
#include "postgres/session.hpp"
#include "postgres/statements.hpp"
#include "postgres/type_catalog.hpp"

namespace mb::rows::detail::postgres {

class BulkInsert;

class PostgresConnection final : public Connection {
 public:
  /// Throws a ConnectionError or a ServerError.
  PostgresConnection(const std::string& url, int timeout_seconds);

  std::unique_ptr<PreparedStatement> prepare(Statement statement) override;
  std::size_t run(Call call, ResultSink* sink) override;
  void stream(Call call, ResultSink& sink) override;
  void run_batch(std::span<const Call> calls, std::span<std::size_t> counts) override;
  std::size_t insert_rows(const TableInfo& table, RowSource rows) override;

  void begin(int depth, Isolation isolation) override;
  void commit(int depth) override;
  void rollback(int depth) noexcept override;
  TransactionState transaction_state() const noexcept override;

  bool usable() noexcept override { return session_.still_open(); }
  bool busy() const noexcept override { return in_own_transaction_; }

 private:
  /// The positions of a call's results in a pipeline.
  struct Queued {
    std::optional<std::size_t> check;
    std::size_t result = 0;
  };

  /// Raw SQL with no arguments may be several statements, unless its rows are read.
  static bool is_script(const Statement& statement) {
    return statement.table == nullptr && statement.parameters.empty();
  }

  /// The source of a bulk insert may call the connection, which must then end its COPY first.
  void make_ready();
  Result control(const std::string& sql, bool may_commit);
  void check_encoding();
  std::size_t run_script(const Statement& statement);
  Result execute(PreparedStatement& prepared, bool returns_rows);
  Result execute_checked(const Statement& statement, const Plan& plan);
  /// Throws a Conflict within a transaction.
  void recover_from_stale(const ServerError& error, const Statement& statement);

  Queued queue(Pipeline& pipeline, const Statement& statement, const Plan& plan);
  /// Returns whether the check of a statement failed, and the transaction was put back to just before it.
  bool undo_failed_check(const Pipeline& pipeline, const Queued& queued);
  /// Runs some of the calls from the first on, and returns their number.
  std::size_t run_pipelined(std::span<const Call> calls, std::span<std::size_t> counts);

  void read_cursor(const std::string& cursor, const Statement& statement, ResultSink& sink, bool begins);

  Session session_;
  TypeCatalog types_{session_};
  StatementCache statements_;
  Parameters parameters_;
  BulkInsert* bulk_insert_ = nullptr;
  std::uint64_t cursors_ = 0;
  /// A stream has begun a transaction for its cursor, which no other call may join.
  bool in_own_transaction_ = false;
};

}  // namespace mb::rows::detail::postgres
