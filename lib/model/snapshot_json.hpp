#pragma once

// The snapshot, `schema.json`, which schemas/snapshot.schema.json describes.

#include <string>
#include <string_view>

#include "mb/spec.hpp"
#include "model/config.hpp"

namespace mb {

/// Returns the text of schema.json.
std::string format_snapshot(const SchemaSpec& spec, SnapshotStyle style = SnapshotStyle::objects);

/// Throws when the text is damaged, contradicts itself, or comes from a newer mb. `file` names it in
/// messages.
SchemaSpec parse_snapshot(std::string_view text, const std::string& file);

/// Throws only when the text is whole, and says that a newer mb wrote it.
void refuse_newer_snapshot(std::string_view text, const std::string& file);

/// Returns the line on which each table starts, in text that is laid out as format_snapshot lays it out.
std::map<QualifiedName, int> table_lines(std::string_view text);

}  // namespace mb
