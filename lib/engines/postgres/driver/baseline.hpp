#pragma once

// Changing the history without running any file.

#include <string>
#include <vector>

#include "engines/postgres/driver/history.hpp"
#include "engines/postgres/driver/migration_lock.hpp"

namespace mb::postgres {

/// Records every migration up to `version` as applied. Gives those that were not yet.
std::vector<const Migration*> baseline(MigrationLock& migration_lock,
                                       const std::vector<Migration>& migrations, const std::string& version);

/// Records one version as applied, with its file as it is now, or as not applied. Gives the file's name.
std::string repair(MigrationLock& migration_lock, const std::vector<Migration>& migrations,
                   const std::string& version, bool applied);

/// Stores the checksum and the undo of migrations that another tool applied. A push does not depend on it, so
/// a role that may not do this is passed over.
void adopt(MigrationLock& migration_lock, const History& history,
           const std::vector<const Migration*>& migrations);

/// The version in what a user typed, which may be a file's name or path.
std::string version_in(const std::string& typed);

}  // namespace mb::postgres
