#pragma once

// Names the columns whose names the scanner cannot know, because they depend on `field_prefixes`.

#include "link/records.hpp"

namespace mb::link {

/// Names a provisional entry's columns for flattened members and for fields that have one of
/// `field_prefixes`, and works out their former names. A field whose name becomes `id` may be the key.
void name_columns(Record& record, const Names& prefixes, Diagnostics& diagnostics);

/// Returns the name that a field's columns are named after.
std::string stem_of(const EntryColumn& column);

}  // namespace mb::link
