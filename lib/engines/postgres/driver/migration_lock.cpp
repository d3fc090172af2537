#include "engines/postgres/driver/migration_lock.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <utility>

#include "engines/postgres/driver/lock_monitor.hpp"
#include "support/interrupt.hpp"

namespace mb::postgres {
namespace {

using namespace std::chrono_literals;

/// The two halves of the lock's key: "mb" and "push" in ASCII.
constexpr std::string_view lock_key = "28002, 1886745448";

/// Ends the transaction that failed to get the lock, and names its holder.
std::string step_back(Connection& connection) {
  if (connection.in_transaction()) connection.query("ROLLBACK");
  const std::string holder = describe_sessions(
      connection,
      fmt::format("SELECT pid FROM pg_catalog.pg_locks WHERE locktype = 'advisory' AND granted AND "
                  "(classid, objid, objsubid) = ({}, 2) AND database = (SELECT oid FROM "
                  "pg_catalog.pg_database WHERE datname = current_database())",
                  lock_key));
  return holder.empty() ? "another push" : "another push, " + holder;
}

Error read_only_error(const Connection& connection, bool standby) {
  if (standby) {
    return {{},
            fmt::format("{} is a standby, which is read-only", connection.description()),
            "connect to the primary; in a URL with several hosts, add target_session_attrs=read-write"};
  }
  return {{},
          fmt::format("this session with {} is read-only", connection.description()),
          "default_transaction_read_only is on, by the role, the database, the URL or PGOPTIONS\n"
          "connect as a role that may write, or set PGOPTIONS='-c default_transaction_read_only=off'"};
}

}  // namespace

std::string reset_sql() { return fmt::format("{};", fmt::join(reset_statements, "; ")); }

std::string reading_settings_sql(bool local) {
  return fmt::format(
      R"(set_config('standard_conforming_strings', 'on', {0}), )"
      R"(CASE WHEN current_user = 'mb' AND starts_with(current_setting('search_path'), '"$user",') )"
      R"(THEN set_config('search_path', substr(current_setting('search_path'), 9) || ', "$user"', {0}) END)",
      local);
}

std::string MigrationLock::settings_sql() const {
  // If we die or lose the network, the last two make the server let go of its locks soon. Only some systems
  // can check a socket.
  return fmt::format(
      "SELECT {}, set_config('lock_timeout', {}, true), "
      "set_config('idle_in_transaction_session_timeout', '5min', true), "
      "CASE WHEN version() ~ 'linux|darwin|bsd' AND version() !~ 'wasm|emcc' AND "
      "current_setting('client_connection_check_interval', true) = '0' "
      "THEN set_config('client_connection_check_interval', '1s', true) END;",
      reading_settings_sql(true),
      limits_.lock_timeout ? fmt::format("'{}'", limits_.lock_timeout->count())
                           : "coalesce(nullif(current_setting('lock_timeout'), '0'), '3s')");
}

void MigrationLock::wait_until_clear(const std::function<std::string()>& obstacle) const {
  const Clock::time_point start = Clock::now();
  ProgressReporter reporter;
  for (milliseconds pause = 10ms;; pause = std::min<milliseconds>(2 * pause, 500ms)) {
    throw_if_interrupted();
    const std::string what = obstacle();
    if (what.empty()) return;
    if (Clock::now() - start >= limits_.wait) {
      throw Error({}, fmt::format("gave up waiting for {}", what),
                  "let it finish, or allow more time with --wait SECONDS\n"
                  "if it is stuck, end it with SELECT pg_terminate_backend(<pid>)");
    }
    reporter.tick("waiting for " + what, Clock::now() - start);
    pause_for(pause);
  }
}

std::string MigrationLock::begin(const std::string& modes, const std::string& then) {
  const std::string sql = fmt::format(
      "BEGIN ISOLATION LEVEL READ COMMITTED{}\n; {} SELECT {}, pg_backend_pid(), "
      "(extract(epoch FROM current_setting('lock_timeout')::interval) * 1000)::bigint, "
      "pg_is_in_recovery(), current_setting('transaction_read_only') = 'on'; {}",
      modes, settings_sql(), held_ ? "true" : fmt::format("pg_try_advisory_xact_lock({})", lock_key), then);
  std::vector<Rows> results;
  wait_until_clear([&] {
    try {
      results = connection_.query_all(sql);
    } catch (const ServerError&) {
      connection_.roll_back();
      throw;
    }
    return results.at(1).flag(0, 0) ? "" : step_back(connection_);
  });
  if (results[1].flag(0, 4)) {
    connection_.roll_back();
    throw read_only_error(connection_, results[1].flag(0, 3));
  }
  backend_pid_ = static_cast<int>(results[1].number(0, 1));
  lock_timeout_ = milliseconds(results[1].number(0, 2));
  return then.empty() ? "" : results.back().text(0, 0);
}

MigrationLock::Hold::Hold(MigrationLock& migration_lock) : migration_lock_(migration_lock) {
  Connection& connection = migration_lock.connection_;
  if (connection.query("SELECT pg_backend_pid()").number(0, 0) == connection.announced_pid()) {
    migration_lock.wait_until_clear([&] {
      const bool taken =
          connection.query(fmt::format("SELECT pg_try_advisory_lock({})", lock_key)).flag(0, 0);
      return taken ? "" : step_back(connection);
    });
  } else {
    take_through_pooler();
  }
  migration_lock.held_ = true;
}

void MigrationLock::Hold::take_through_pooler() {
  holder_.emplace(migration_lock_.connection_.target());
  const std::string take = fmt::format(
      "BEGIN ISOLATION LEVEL READ COMMITTED; SET LOCAL idle_in_transaction_session_timeout = 0; "
      "SELECT set_config('transaction_timeout', '0', true) WHERE current_setting('transaction_timeout', "
      "true) <> '0'; "
      "SELECT pg_try_advisory_xact_lock({})",
      lock_key);
  migration_lock_.wait_until_clear(
      [&] { return holder_->query(take).flag(0, 0) ? "" : step_back(*holder_); });

  // In a pool of one, the work would wait for ever for the connection that holds its lock.
  Connection& connection = migration_lock_.connection_;
  const std::optional<milliseconds> response_timeout = std::exchange(
      connection.response_timeout, std::clamp<milliseconds>(migration_lock_.limits_.wait, 1s, 15s));
  try {
    connection.query("SELECT 1");
  } catch (const ServerError& error) {
    throw_if_interrupted();
    throw Error(
        {},
        fmt::format("the pooler gave no second connection, which a file that cannot run in a transaction "
                    "needs: {}",
                    error.sql_error().message),
        "raise the pool's size to 2 or more, or push to the database directly");
  }
  connection.response_timeout = response_timeout;
}

MigrationLock::Hold::~Hold() {
  migration_lock_.held_ = false;
  migration_lock_.connection_.roll_back();
  if (holder_) {
    holder_->roll_back();
    return;
  }
  try {
    migration_lock_.connection_.query(fmt::format("SELECT pg_advisory_unlock({})", lock_key));
  } catch (const ServerError&) {  // NOLINT(bugprone-empty-catch): the lock has gone with the connection
  }
}

}  // namespace mb::postgres
