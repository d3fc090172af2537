#pragma once

#include "sources/unit.hpp"

namespace mb::scan {

/// Runs Clang on one unit. It writes no file but the preamble that the request asks for.
sources::UnitReply parse_unit(const sources::UnitRequest& request);

/// Prints, as `c++ -E -v` does, the target and the search path that Clang's driver picks under these flags.
bool print_search_path(const std::vector<std::string>& flags);

}  // namespace mb::scan
