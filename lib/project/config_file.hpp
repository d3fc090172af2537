#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "model/config.hpp"

namespace mb {

/// Throws every problem in the text at once.
Config parse_config(std::string_view text, const std::string& file);

/// The commented file that `mb init` writes.
std::string starter_config(bool row_level_security);

/// The line `engines = [...]`.
std::string engines_setting(const std::vector<std::string>& engines);
/// The text of a config that does not set `engines`, with that setting.
std::string with_engines(std::string_view text, const std::vector<std::string>& engines);

/// The text of a valid config with `row_level_security` turned on, and all else as it was. Nothing when the
/// user has set it.
std::optional<std::string> with_row_level_security(std::string_view text, const std::string& file);

}  // namespace mb
