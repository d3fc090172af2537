#pragma once

#include <string>

#include "harness/workspace.hpp"

namespace mb::test {

/// The line of a record with the key `id`, for tests that have no need of a compiler. A column is `name` for
/// nullable text, or `name:type`; a `!` after either makes it required.
std::string entry_line(const std::string& table, const Words& columns = {});

/// Runs `mb COMMAND… --entries` on these lines.
ProcessResult mb_with(const Workspace& workspace, const std::string& entries, Words command);

}  // namespace mb::test
