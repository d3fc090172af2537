#pragma once

// Shell completion scripts, made from the descriptions of the commands.

#include <string>

namespace mb {

std::string bash_completion();
std::string zsh_completion();
std::string fish_completion();

}  // namespace mb
