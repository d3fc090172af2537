#pragma once

#include <string>
#include <string_view>

#include "mb/diff.hpp"
#include "support/json.hpp"

namespace mb {

/// The text of a file in `changes/`: one change a line.
std::string format_changes(const ChangeList& list);
Json change_json(const Change& change);

/// Throws when the text is damaged or comes from a newer mb. `file` names it in messages.
ChangeList parse_changes(std::string_view text, const std::string& file);

}  // namespace mb
