#pragma once

// A scan runs the build's compiler. A database that the user's own build wrote names a program that has run
// already; one that came with a clone may name anything.

#include "sources/commands/compile_commands.hpp"

namespace mb::sources {

/// If git tracks the database, this warns of each command whose program is in the repository or is not a
/// compiler, and gives that command Clang's defaults.
void drop_untrusted_compilers(Build& build, const fs::path& root, const fs::path& database);

}  // namespace mb::sources
