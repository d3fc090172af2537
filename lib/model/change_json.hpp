#pragma once

// The change list that is stored beside each migration, for replay, merge and rollback.

#include <string>
#include <string_view>

#include "mb/diff.hpp"

namespace mb {

/// Returns the text of a file in `changes/`, with one change a line.
std::string format_changes(const ChangeList& list);

/// Returns the name of the kind of change in that file, such as `add_column`.
std::string_view operation_name(const Operation& operation);

/// Throws when the text is damaged or comes from a newer mb. `file` names it in messages.
ChangeList parse_changes(std::string_view text, const std::string& file);

}  // namespace mb
