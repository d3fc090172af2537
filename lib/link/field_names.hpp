#pragma once

#include "link/records.hpp"

namespace mb::link {

/// For a provisional entry: names the columns of flattened members and of fields that have one of
/// `field_prefixes`, and spells out the names that they had before. A field that so becomes `id` may be the
/// key.
void name_columns(Record& record, const Names& prefixes, Diagnostics& diagnostics);

/// What the columns of a field are named after.
std::string stem_of(const EntryColumn& column);

}  // namespace mb::link
