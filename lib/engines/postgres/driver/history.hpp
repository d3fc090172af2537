#pragma once

// The two tables that remember migrations. Supabase's says what is applied. `mb.history` has a row for each
// attempt, and adds the rest.

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "engine/migration.hpp"
#include "engines/postgres/dialect/script.hpp"
#include "engines/postgres/driver/connection.hpp"

namespace mb::postgres {

/// The revisions, and which tables hold them.
struct HistoryTables {
  bool has_versions = false;
  /// Old releases of the Supabase CLI kept only the version.
  bool has_statements = false;
  bool has_log = false;
  History versions;
  /// Changes whenever anyone applies, reverts or records anything.
  std::string stamp;

  bool has_tables() const { return has_versions && has_statements && has_log; }
};

/// Changes nothing.
HistoryTables read_history(Connection& connection);

/// The statements that another tool stored for each of these versions, as one text. A version is left out
/// when mb wrote its row, and has empty text when nothing was stored.
std::map<std::string, std::string> read_foreign_statements(Connection& connection,
                                                           const HistoryTables& history,
                                                           const std::vector<std::string>& versions);

std::map<std::string, StoredUndo> read_stored_undo(Connection& connection, const HistoryTables& history);

// The rest make SQL, for callers to send with their own statements.

/// Needs the deploy lock.
extern const char* const create_history_sql;
extern const char* const stamp_sql;
/// For when there is no stamp to ask for.
extern const char* const has_log_sql;

/// One row of mb.history.
struct Attempt {
  std::string version;
  std::string name;
  /// `push`, `rollback`, `baseline`, `repair`, or `adopt` for a version that another tool applied.
  std::string action;
  /// Where success leaves the version.
  bool applies = true;
  std::string checksum;
  StoredUndo undo;
  /// For Supabase's table.
  std::vector<std::string> statements;
};

/// An entry that applies a migration gets the statements of `script`.
Attempt attempt_on(const Connection& connection, const HistoryEntry& entry, const Script& script = {});

/// A dump of a database that has been pushed to makes and fills the history's tables, which a push has made
/// by the time that it runs. This marks those statements as skipped.
void skip_dumped_history(Script& script);

/// Brings Supabase's table into line with the attempt. A push fails here if someone else has the version.
std::string version_sql(const Attempt& attempt);
/// Logs a success. `row` is the attempt's row, when it has one already.
std::string success_sql(const Attempt& attempt, milliseconds duration, std::int64_t row = 0);
std::string failure_sql(const Attempt& attempt, milliseconds duration, const std::string& error,
                        std::int64_t row = 0);

/// How far a file that is not one transaction has come.
struct Progress {
  std::size_t done = 0;
  /// The next statement was sent, and nobody saw how it ended.
  bool in_doubt = false;
  /// Of those statements.
  std::string checksum;
};

/// Closes the attempts that died, and starts a row where the last of them stopped. Needs the deploy lock.
std::pair<std::int64_t, Progress> start_attempt(Connection& connection, const Attempt& attempt);
/// Fails if another push has taken over from this row.
std::string progress_sql(std::int64_t row, const Progress& progress);

}  // namespace mb::postgres
