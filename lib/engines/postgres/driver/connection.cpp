#include "engines/postgres/driver/connection.hpp"

#include <fmt/format.h>
#include <poll.h>

#include <array>
#include <charconv>
#include <utility>

#include "engines/postgres/driver/libpq.hpp"
#include "engines/postgres/driver/target.hpp"
#include "model/literal.hpp"
#include "support/encoding.hpp"
#include "support/interrupt.hpp"
#include "support/log.hpp"
#include "support/text.hpp"

namespace mb::postgres {
namespace {

using namespace std::chrono_literals;

/// How long an interrupted command waits for the server.
constexpr milliseconds parting_time = 5s;

std::string field(const PGresult* result, int code) {
  const char* text = pq().resultErrorField(result, code);
  return text != nullptr ? text : "";
}

/// Zero for empty text.
std::int64_t number_in(const std::string& text) {
  std::int64_t number = 0;
  std::from_chars(text.data(), text.data() + text.size(), number);
  return number;
}

SqlError fault_of(const PGresult* result, std::size_t statement) {
  SqlError sql_error{.code = field(result, PG_DIAG_SQLSTATE),
                     .message = field(result, PG_DIAG_MESSAGE_PRIMARY),
                     .detail = field(result, PG_DIAG_MESSAGE_DETAIL),
                     .hint = field(result, PG_DIAG_MESSAGE_HINT),
                     .context = field(result, PG_DIAG_CONTEXT),
                     .position = static_cast<int>(number_in(field(result, PG_DIAG_STATEMENT_POSITION))),
                     .statement = statement};
  if (sql_error.message.empty()) sql_error.message = trim(pq().resultErrorMessage(result));
  return sql_error;
}

/// A user's RAISE NOTICE is meant to be read; "already exists, skipping" is not.
void show_notice(void* /*unused*/, const PGresult* notice) {
  const std::string severity = field(notice, PG_DIAG_SEVERITY_NONLOCALIZED);
  const std::string line = fmt::format("  {}: {}", severity, field(notice, PG_DIAG_MESSAGE_PRIMARY));
  if (severity == "WARNING" || field(notice, PG_DIAG_SOURCE_FUNCTION) == "exec_stmt_raise") {
    log::info(line);
  } else {
    log::detail(line);
  }
}

std::string advice_for(const SqlError& sql_error) {
  if (sql_error.code == "42501") return "connect as a role that has this privilege, or grant it";
  if (sql_error.code == "25006") return read_only_advice;
  return "`mb db status` shows where the database stands";
}

}  // namespace

Rows::Rows(pg_result* result) : result_(result, pq().clear) {}
int Rows::size() const { return pq().ntuples(result_.get()); }
int Rows::width() const { return pq().nfields(result_.get()); }
bool Rows::is_null(int row, int column) const { return pq().getisnull(result_.get(), row, column) != 0; }

std::string Rows::text(int row, int column) const {
  const char* value = pq().getvalue(result_.get(), row, column);
  if (value == nullptr) throw std::out_of_range("the server's answer lacks a value");
  if (find_invalid_utf8(value) == std::string_view::npos) return value;
  std::string text;
  for (const unsigned char byte : std::string_view(value)) append_utf8(text, byte);
  return text;
}

std::int64_t Rows::number(int row, int column) const { return number_in(text(row, column)); }

std::string SqlError::words() const {
  std::string text = message;
  if (!detail.empty()) text += "\n  DETAIL: " + detail;
  if (!hint.empty()) text += "\n  HINT: " + hint;
  if (!context.empty()) text += fmt::format("\n  CONTEXT: {}", utf8_prefix(context, 600));
  return text;
}

ServerError::ServerError(SqlError sql_error)
    : Error({}, sql_error.words(), advice_for(sql_error)), sql_error_(std::move(sql_error)) {}

/// The state of one round trip.
struct Connection::Wait {
  Clock::time_point start = Clock::now();
  Clock::time_point last_tick = start;
  std::optional<Clock::time_point> interrupted_at;
  bool cancelling = false;
  std::size_t statement = 0;
  /// The first failure. A server that is going away says why before the connection breaks.
  std::optional<SqlError> sql_error;
};

Connection::Connection(std::string target, std::optional<std::chrono::seconds> connect_timeout)
    : target_(std::move(target)) {
  check_target(target_);
  const std::string timeout = connect_timeout ? std::to_string(connect_timeout->count()) : "";
  // What stands before `dbname` is a default that the target can override; what follows overrides the target.
  const std::vector<std::pair<const char*, const char*>> settings = {
      {"fallback_application_name", "mb"}, {"keepalives_idle", "15"},   {"keepalives_interval", "5"},
      {"keepalives_count", "6"},           {"dbname", target_.c_str()}, {"connect_timeout", timeout.c_str()},
      {"client_encoding", "UTF8"},         {nullptr, nullptr}};
  std::vector<const char*> keywords;
  std::vector<const char*> values;
  for (const auto& [keyword, value] : settings) {
    keywords.push_back(keyword);
    values.push_back(value);
  }
  connection_.reset(pq().connectdbParams(keywords.data(), values.data(), 1), pq().finish);
  if (!is_open()) {
    throw Error({},
                fmt::format("cannot connect to the database: {}", trim(pq().errorMessage(connection_.get()))),
                "name it with --db-url, DATABASE_URL or libpq's PG* variables\n"
                "`mb db sandbox` starts a throw-away server instead");
  }
  pq().setNoticeReceiver(connection_.get(), show_notice, nullptr);
  pq().setnonblocking(connection_.get(), 1);
}

bool Connection::is_open() const { return pq().status(connection_.get()) == CONNECTION_OK; }
int Connection::announced_pid() const { return pq().backendPID(connection_.get()); }

std::string Connection::server_encoding() const {
  const char* name = pq().parameterStatus(connection_.get(), "server_encoding");
  return name != nullptr ? name : "UTF8";
}

bool Connection::in_transaction() const {
  const PGTransactionStatusType status = pq().transactionStatus(connection_.get());
  return status == PQTRANS_INTRANS || status == PQTRANS_INERROR;
}

std::string Connection::description() const {
  if (!is_open()) return "the database";
  return fmt::format("{} on {}:{}", pq().db(connection_.get()), pq().host(connection_.get()),
                     pq().port(connection_.get()));
}

void Connection::cancel() const {
  const std::unique_ptr<PGcancel, decltype(&PQfreeCancel)> request(pq().getCancel(connection_.get()),
                                                                   pq().freeCancel);
  std::array<char, 256> ignored{};
  if (request) pq().cancel(request.get(), ignored.data(), ignored.size());
}

void Connection::give_up(std::string reason) {
  connection_.reset();
  throw ServerError({.message = std::move(reason)});
}

void Connection::check_sent(int status) {
  if (status <= 0)
    give_up(fmt::format("the connection was lost: {}", trim(pq().errorMessage(connection_.get()))));
}

/// Until a result can be had without blocking, or else until all output has gone.
void Connection::await(Wait& wait, bool for_result) {
  PGconn* connection = connection_.get();
  while (!for_result || pq().isBusy(connection) != 0) {
    const int unsent = pq().flush(connection);
    if (for_result ? pq().isBusy(connection) == 0 : unsent == 0) return;
    pollfd socket{pq().socket(connection), static_cast<short>(unsent > 0 ? POLLIN | POLLOUT : POLLIN)};
    if (unsent < 0 || socket.fd < 0 || (::poll(&socket, 1, 50) > 0 && pq().consumeInput(connection) == 0)) {
      SqlError sql_error = wait.sql_error.value_or(SqlError{
          .message =
              fmt::format("the connection was lost: {}", split(pq().errorMessage(connection), '\n').at(0)),
          .statement = wait.statement});
      connection_.reset();
      throw ServerError(std::move(sql_error));
    }
    const Clock::time_point now = Clock::now();
    if (now - wait.last_tick < 100ms) continue;
    wait.last_tick = now;
    if (response_timeout && now - wait.start > *response_timeout) {
      cancel();
      give_up("the server did not answer in time");
    }
    if (interrupted()) {
      if (!wait.interrupted_at) {
        wait.interrupted_at = now;
        wait.cancelling = !std::exchange(cancelled_, true);
      }
      // Again and again, as a request that arrives between two statements is ignored.
      const bool late = now - *wait.interrupted_at > parting_time;
      if (wait.cancelling || late) cancel();
      if (late) give_up("interrupted, and the server did not answer in time");
    } else if (on_wait) {
      on_wait(wait.statement);
    }
  }
}

/// Null after the last result of a statement. Notes a failure in `wait`.
pg_result* Connection::next_result(Wait& wait) {
  await(wait, true);
  PGresult* result = pq().getResult(connection_.get());
  if (result != nullptr && pq().resultStatus(result) == PGRES_FATAL_ERROR && !wait.sql_error) {
    wait.sql_error = fault_of(result, wait.statement);
  }
  if (!is_open()) {
    pq().clear(result);
    connection_.reset();
    throw ServerError(
        wait.sql_error.value_or(SqlError{.message = "the connection was lost", .statement = wait.statement}));
  }
  return result;
}

std::vector<Rows> Connection::query_all(const std::string& sql) {
  check_sent(pq().sendQuery(connection_.get(), sql.c_str()));
  Wait wait;
  std::vector<Rows> results;
  while (PGresult* result = next_result(wait)) {
    const ExecStatusType status = pq().resultStatus(result);
    Rows rows(result);
    if (status == PGRES_TUPLES_OK) results.push_back(std::move(rows));
    if (status == PGRES_COPY_IN || status == PGRES_COPY_OUT)
      give_up("this COPY has no data to read or place to write");
    ++wait.statement;
  }
  if (wait.sql_error) throw ServerError(*wait.sql_error);
  return results;
}

Rows Connection::query(const std::string& sql) {
  const std::vector<Rows> results = query_all(sql);
  return results.empty() ? Rows() : results.back();
}

void Connection::pipeline(std::span<const std::string> statements, std::span<const std::string> afterwards) {
  PGconn* connection = connection_.get();
  check_sent(pq().enterPipelineMode(connection));
  int syncs = 0;
  for (const std::span<const std::string> group : {statements, afterwards}) {
    if (group.empty()) continue;
    for (const std::string& sql : group) {
      check_sent(pq().sendQueryParams(connection, sql.c_str(), 0, nullptr, nullptr, nullptr, nullptr, 0));
      // Or the server would keep its answers back, and nobody could say which statement is the slow one.
      check_sent(pq().sendFlushRequest(connection));
    }
    check_sent(pq().pipelineSync(connection));
    ++syncs;
  }
  Wait wait;
  while (syncs > 0) {
    PGresult* result = next_result(wait);
    if (result == nullptr) {
      ++wait.statement;
      continue;
    }
    if (pq().resultStatus(result) == PGRES_PIPELINE_SYNC) --syncs;
    pq().clear(result);
  }
  check_sent(pq().exitPipelineMode(connection));
  if (wait.sql_error) throw ServerError(*wait.sql_error);
}

void Connection::copy_in(const std::string& statement, std::string_view data) {
  PGconn* connection = connection_.get();
  check_sent(pq().sendQuery(connection, statement.c_str()));
  Wait wait;
  while (PGresult* result = next_result(wait)) {
    const bool wants_data = pq().resultStatus(result) == PGRES_COPY_IN;
    pq().clear(result);
    if (!wants_data) continue;
    // A refusal here means that the server has already failed the COPY; the next result says why.
    constexpr std::size_t chunk = 1U << 16U;
    for (std::size_t sent = 0; sent < data.size() && !interrupted(); sent += chunk) {
      const std::string_view part = data.substr(sent, chunk);
      if (pq().putCopyData(connection, part.data(), static_cast<int>(part.size())) <= 0) break;
      await(wait, false);
    }
    pq().putCopyEnd(connection, interrupted() ? "interrupted" : nullptr);
  }
  if (wait.sql_error) throw ServerError(*wait.sql_error);
}

void Connection::roll_back() {
  try {
    if (in_transaction()) query("ROLLBACK");
  } catch (const ServerError&) {
    connection_.reset();  // The server rolls back when it sees us gone.
  }
}

std::string server_literal(std::string_view text) {
  if (text.find('\\') == std::string_view::npos) return text_literal(text);
  return "E" + text_literal(replace_all(text, "\\", "\\\\"));
}

std::string server_array(const std::vector<std::string>& texts) {
  std::string sql = "ARRAY[";
  for (const std::string& text : texts) {
    if (&text != texts.data()) sql += ',';
    sql += server_literal(text);
  }
  return sql + "]::text[]";
}

}  // namespace mb::postgres
