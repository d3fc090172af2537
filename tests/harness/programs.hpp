#pragma once

#include <string>

#include "support/files.hpp"

namespace mb::test {

/// The `node_modules` that holds the packages of scripts/packages/npm-LIST.txt. Their programs are in its
/// `.bin`. Throws when scripts/test has not installed them.
fs::path npm_modules(const std::string& list);

/// The folder with the programs of PostgreSQL 17 or 18. Throws when scripts/test-postgres has not installed
/// them.
fs::path postgres_bindir(const std::string& major);

}  // namespace mb::test
