#pragma once

// Carries the values over when a struct moves between one column of JSON and a column for each member.

#include <optional>

#include "diff/delta.hpp"

namespace mb {

/// Returns `after` with a backfill for each new column whose values are in dropped columns, or nothing when
/// no struct moves. A struct moves only if each of its stored members has a place on the other side.
std::optional<DesiredSchema> with_copied_members(const SchemaSpec& before, const DesiredSchema& after,
                                                 const Delta& delta);

}  // namespace mb
