#pragma once

#include <string>

#include "support/files.hpp"

namespace mb::test {

/// The `node_modules` that holds the packages of scripts/packages/npm-LIST.txt. Their programs are in its
/// `.bin`. Throws when scripts/test has not installed them.
fs::path npm_modules(const std::string& list);

}  // namespace mb::test
