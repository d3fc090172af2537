#pragma once

// One libpq connection. It sets nothing in the server's session, so it works through a transaction pooler.
// Every call waits for its answer, and throws a ServerError if that is a failure.

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "driver.hpp"
#include "postgres/errors.hpp"
#include "postgres/libpq.hpp"
#include "postgres/parameters.hpp"

namespace mb::rows::detail::postgres {

enum class ResultFormat : std::uint8_t { text, binary };

class Session {
 public:
  /// Throws a ConnectionError. The URL and PGCONNECT_TIMEOUT come before `timeout_seconds`.
  Session(const std::string& url, int timeout_seconds);
  Session(const Session&) = delete;
  Session& operator=(const Session&) = delete;

  /// Runs any number of statements, and returns the last result, which is text.
  Result execute(const char* sql);
  Result execute(const char* sql, const Parameters& parameters, ResultFormat format = ResultFormat::binary);
  /// Runs any number of statements, and shows each result to the function.
  void execute_each(const char* sql, FunctionRef<void(PGresult*)> visit);
  void prepare(const char* name, const char* sql, const Parameters& parameters);
  Result execute_prepared(const char* name, const Parameters& parameters);

  /// These follow a COPY FROM STDIN. The server may report a failure no earlier than at the end.
  void copy_data(std::string_view bytes);
  Result end_copy();
  void abort_copy() noexcept;

  TransactionState transaction_state() const noexcept;
  /// Whether the process that the server announced is not the one that runs the statements.
  bool behind_pooler();
  bool speaks_utf8() const noexcept;
  bool is_open() const noexcept { return pq.status(connection_.get()) == CONNECTION_OK; }
  /// Reads what the server has sent unasked, such as its last words, and tells whether it is still there.
  bool still_open() noexcept;
  /// The server rolls back when it sees the connection go.
  void close() noexcept { connection_.reset(); }

 private:
  friend class Pipeline;
  struct Finish {
    void operator()(PGconn* connection) const noexcept { pq.finish(connection); }
  };

  /// `result` may be null. It closes a connection that the server is ending.
  ServerError error_of(const PGresult* result);
  Result checked(PGresult* result);
  void check_sent(int status);
  /// Reads all the results that are due, and returns the last.
  Result receive(FunctionRef<void(PGresult*)> visit);

  std::unique_ptr<PGconn, Finish> connection_;
  /// The server has sent a fatal error between two statements.
  bool dismissed_ = false;
};

/// Sends statements without waiting for each answer. It must be used within a transaction, or begin one.
/// libpq reads answers while it waits to write, so no number of statements can deadlock.
class Pipeline {
 public:
  explicit Pipeline(Session& session);
  Pipeline(const Pipeline&) = delete;
  Pipeline& operator=(const Pipeline&) = delete;
  ~Pipeline();

  /// Each of these returns the position of its result.
  std::size_t execute(const char* sql, const Parameters& parameters = {});
  std::size_t prepare(const char* name, const char* sql, const Parameters& parameters = {});
  std::size_t describe(const char* name);
  std::size_t execute_prepared(const char* name, const Parameters& parameters);

  /// Waits for all the answers. The server skips the statements after one that fails.
  void finish();
  /// Returns the failure if it was at this very position, and else null.
  const ServerError* error_at(std::size_t position) const noexcept;
  /// Throws the failure if it was at this position or before it.
  Result take(std::size_t position);

 private:
  std::size_t sent(int status);

  Session& session_;
  std::size_t count_ = 0;
  bool finished_ = false;
  /// These are the results before the failure.
  std::vector<Result> results_;
  std::optional<ServerError> error_;
};

/// Returns the number of rows that a statement inserted, updated or deleted.
std::size_t changed_rows(PGresult* result) noexcept;
/// The data of a NULL is null.
inline std::string_view field_of(const PGresult* result, int row, int column) noexcept {
  const int length = pq.getlength(result, row, column);
  if (length == 0 && pq.getisnull(result, row, column) != 0) return {};
  return {pq.getvalue(result, row, column), static_cast<std::size_t>(length)};
}

}  // namespace mb::rows::detail::postgres
