#pragma once

#include <string>
#include <string_view>

#include "mb/spec.hpp"

namespace mb {

/// The text of schema.json.
std::string format_snapshot(const SchemaSpec& spec);

/// Throws when the text is damaged, contradicts itself, or comes from a newer mb. `file` names it in
/// messages.
SchemaSpec parse_snapshot(std::string_view text, const std::string& file);

}  // namespace mb
