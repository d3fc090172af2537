#pragma once

#include <string>
#include <vector>

#include "command.hpp"

namespace mb {

/// Fills in the invocation, and gives the command to run: null after printing help or the version.
/// Throws for wrong usage.
const Command* parse_command_line(std::vector<std::string> words, Invocation& invocation);

}  // namespace mb
