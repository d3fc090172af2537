#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "model/entry.hpp"
#include "support/diagnostics.hpp"

namespace mb {

/// One line an entry, sorted by schema and table, with equal lines given once.
std::string format_entries(const std::vector<Entry>& entries);

/// Reports each broken line and goes on. `file` names the text in messages.
std::vector<Entry> parse_entries(std::string_view text, const std::string& file, Diagnostics& diagnostics);

}  // namespace mb
