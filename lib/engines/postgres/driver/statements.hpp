#pragma once

// Sending a script's statements, and saying what went wrong with one.

#include <functional>
#include <string>
#include <vector>

#include "engines/postgres/dialect/script.hpp"
#include "engines/postgres/driver/migration_lock.hpp"

namespace mb::postgres {

/// A statement of a script failed. It is caught, and given its advice, by whoever knows what became of the
/// rest.
struct StatementFailure {
  SqlError sql_error;
  /// Past the last statement for a failure at the commit.
  std::size_t statement = 0;
  std::string blockers;
  int tries = 1;

  bool connection_lost() const {
    return sql_error.code.empty() || sql_error.code.starts_with("57P") || sql_error.code.starts_with("08");
  }
};

/// The session's settings that the statements before `end` have made.
std::vector<std::string> settings_before(const Script& script, std::size_t end);

/// Throws for a statement that the server cannot parse, and runs none.
void check_syntax(Connection& connection, const Script& script);

/// Runs a part in the open transaction, after the settings of earlier parts. One round trip, and two for a
/// COPY.
void run_part(MigrationLock& migration_lock, const Script& script, const Part& part);

/// Runs a statement outside any transaction, after the file's settings, and resets them. `tag` is a comment
/// by which the statement can be found in pg_stat_activity.
void run_alone(MigrationLock& migration_lock, const Script& script, std::size_t statement,
               const std::string& tag);

/// What ends a script's transaction before we write to the history: it checks the deferred constraints while
/// the file's settings hold, and leaves nothing in the session for the next file, or the pooler's next
/// client.
std::string closing_sql(const Script& script, bool is_last_part = true);

/// Ends the transaction after a failure.
void abandon(Connection& connection, const Script& script);

/// Calls `action` again, a bounded number of times, when it fails on a lock timeout or a deadlock.
void retry_when_blocked(const MigrationLock& migration_lock, const Script& script,
                        const std::function<void()>& action);

/// The file, line, statement and the server's words. `aftermath` says where that leaves the database.
Diagnostic describe_failure(const Script& script, const StatementFailure& failure,
                            const std::string& aftermath);

}  // namespace mb::postgres
