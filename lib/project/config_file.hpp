#pragma once

#include <string>
#include <string_view>

#include "model/config.hpp"

namespace mb {

/// Throws every problem in the text at once.
Config parse_config(std::string_view text, const std::string& file);

/// The commented file that `mb init` writes.
std::string starter_config(bool row_level_security);

}  // namespace mb
