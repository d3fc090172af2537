#pragma once

// A struct that moves between one column of JSON and a column for each member.

#include <optional>

#include "diff/delta.hpp"

namespace mb {

/// `after`, with a backfill for each new column whose values are in columns that are dropped. Nothing when no
/// struct moves. One moves only if each of its stored members has a place on the other side.
std::optional<DesiredSchema> with_copied_members(const SchemaSpec& before, const DesiredSchema& after,
                                                 const Delta& delta);

}  // namespace mb
