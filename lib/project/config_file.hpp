#pragma once

// Reads `.mb/config.toml`, and writes or edits it for `mb init`.

#include <optional>
#include <string>
#include <string_view>

#include "model/config.hpp"

namespace mb {

/// Throws one Error with every problem in the text.
Config parse_config(std::string_view text, const std::string& file);

/// Returns the commented file that `mb init` writes.
std::string starter_config(bool row_level_security);

/// Returns the line `engines = [...]`.
std::string engines_setting(const std::vector<std::string>& engines);
/// Adds the setting `engines` to the text of a config that lacks it.
std::string with_engines(std::string_view text, const std::vector<std::string>& engines);

/// Turns `row_level_security` on in the text of a valid config, and leaves the rest as it was. Returns
/// nothing if the user has set it.
std::optional<std::string> with_row_level_security(std::string_view text, const std::string& file);

}  // namespace mb
