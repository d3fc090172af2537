#pragma once

// Talks to the real clangd, as an editor does.

#include "harness/workspace.hpp"

namespace mb::test {

/// Opens `code` as the workspace's main.cpp, sends the requests about it, and returns all that clangd says. A
/// request gets its position in the list as its id.
std::vector<Json> ask_clangd(const Workspace& workspace, const std::string& code,
                             const std::vector<Json>& requests = {});

}  // namespace mb::test
