#pragma once

// libpq, with waits that can be watched, limited and interrupted. It keeps nothing in the server's session,
// so it works through a transaction pooler.

#include <chrono>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "mb/diagnostic.hpp"

struct pg_conn;
struct pg_result;

namespace mb::postgres {

using Clock = std::chrono::steady_clock;
using std::chrono::milliseconds;

/// What one statement returned, as text.
class Rows {
 public:
  explicit Rows(pg_result* result = nullptr);

  int size() const;
  int width() const;
  bool is_null(int row, int column) const;
  /// Empty for NULL. Bytes that are not UTF-8, as a SQL_ASCII database may hold, are read as Latin-1.
  std::string text(int row, int column) const;
  bool flag(int row, int column) const { return text(row, column) == "t"; }
  /// Zero for NULL.
  std::int64_t number(int row, int column) const;

 private:
  std::shared_ptr<pg_result> result_;
};

/// A failure in the server's words.
struct SqlError {
  /// The SQLSTATE; empty when the connection broke.
  std::string code;
  std::string message;
  std::string detail;
  std::string hint;
  std::string context;
  /// In characters from 1 within the statement, or 0.
  int position = 0;
  /// Which of the statements that were sent together, from 0.
  std::size_t statement = 0;

  /// The message with its detail, hint and context, a line each.
  std::string words() const;
};

class ServerError : public Error {
 public:
  explicit ServerError(SqlError sql_error);
  const SqlError& sql_error() const { return sql_error_; }

 private:
  SqlError sql_error_;
};

class Connection {
 public:
  /// `target` is a URL, a connection string or a database's name; when empty, the PG* variables decide.
  explicit Connection(std::string target, std::optional<std::chrono::seconds> connect_timeout = {});

  /// Called a few times a second during a wait, with the statement that is running.
  std::function<void(std::size_t statement)> on_wait;
  /// When set, the connection is closed if an answer takes longer.
  std::optional<milliseconds> response_timeout;

  // Each of the next four is one round trip, and throws a ServerError.

  /// Any number of statements; gives the results of those that return rows.
  std::vector<Rows> query_all(const std::string& sql);
  /// The last of those results.
  Rows query(const std::string& sql);
  /// The server takes each text as exactly one statement, and skips those after a failure. Then, whatever
  /// happened, it runs `afterwards`.
  void pipeline(std::span<const std::string> statements, std::span<const std::string> afterwards = {});
  void copy_in(const std::string& statement, std::string_view data);

  const std::string& target() const { return target_; }
  /// `database on host:port`, for messages.
  std::string description() const;
  /// As PostgreSQL names it, such as `UTF8` or `LATIN1`.
  std::string server_encoding() const;
  bool is_open() const;
  bool in_transaction() const;
  /// The process that the server announced. Behind a pooler it is not the one that runs our statements.
  int announced_pid() const;
  /// Ends the open transaction, if there is one. It never throws.
  void roll_back();

 private:
  struct Wait;
  void await(Wait& wait, bool for_result);
  pg_result* next_result(Wait& wait);
  void cancel() const;
  [[noreturn]] void give_up(std::string reason);
  void check_sent(int status);

  std::string target_;
  std::shared_ptr<pg_conn> connection_;
  /// What follows a cancelled statement is cleaning up, and must not be cancelled too.
  bool cancelled_ = false;
};

/// What to do about SQLSTATE 25006.
inline constexpr const char* read_only_advice =
    "this is a standby or a read-only session: connect to the primary, with default_transaction_read_only "
    "off";

/// A string literal that reads the same whatever `standard_conforming_strings` is.
std::string server_literal(std::string_view text);
/// `ARRAY['a', 'b']::text[]`
std::string server_array(const std::vector<std::string>& texts);

}  // namespace mb::postgres
