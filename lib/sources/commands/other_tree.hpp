#pragma once

// Compile commands hold absolute paths. After a checkout is copied or moved with its build folder, they still
// name the old place, whose headers a scan would read in place of the project's.

#include "sources/commands/compile_commands.hpp"

namespace mb::sources {

/// Throws when the commands compile another copy of the project. Adds a warning when that copy is gone, or
/// may be another project.
void check_for_other_tree(Build& build, const fs::path& root, const fs::path& database);

}  // namespace mb::sources
