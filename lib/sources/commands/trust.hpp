#pragma once

// A scan runs the build's compiler. A database that the user's own build wrote names a program that has run
// already; one that came with a clone may name anything.

#include "sources/commands/compile_commands.hpp"

namespace mb::sources {

/// When git tracks the database, gives Clang's defaults and a warning to the commands whose program lies in
/// the repository, or is no compiler.
void drop_untrusted_compilers(Build& build, const fs::path& root, const fs::path& database);

}  // namespace mb::sources
