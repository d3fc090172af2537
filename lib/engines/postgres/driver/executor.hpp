#pragma once

// Running one file, and recording it.

#include <optional>
#include <string>

#include "engines/postgres/dialect/script.hpp"
#include "engines/postgres/driver/history.hpp"
#include "engines/postgres/driver/migration_lock.hpp"

namespace mb::postgres {

/// Makes the history's tables where they are missing, and reads them again.
void ensure_history(MigrationLock& migration_lock, HistoryTables& history);

/// Runs the script and records the attempt, a failed one too. Gives how long it took, and moves `stamp` on.
/// If someone else has changed the history since `stamp` was read, it does nothing, and gives nothing.
/// `partly_run` is Revision::partly_run.
std::optional<milliseconds> apply_script(MigrationLock& migration_lock, const Script& script,
                                         const Attempt& attempt, bool partly_run, std::string& stamp);

/// Runs an atomic script under the lock, and records nothing.
void apply_unrecorded(MigrationLock& migration_lock, const Script& script, const std::string& aftermath);

}  // namespace mb::postgres
