#pragma once

// Changes the history without running any file.

#include <string>
#include <vector>

#include "engine/driver.hpp"

namespace mb {

/// Records every migration up to `version` as applied. Gives those that were not yet.
std::vector<const Migration*> baseline(Driver& driver, const std::vector<Migration>& migrations,
                                       const std::string& version);

/// Records one version as applied, with its file as it is now, or as not applied. Gives the file's name.
std::string repair(Driver& driver, const std::vector<Migration>& migrations, const std::string& version,
                   bool applied);

/// Stores the checksum and the undo of migrations that another tool applied. A push does not depend on it, so
/// a role that may not do this is passed over. Read the history first.
void adopt(Driver& driver, const std::vector<const Migration*>& migrations);

}  // namespace mb
