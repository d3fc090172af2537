#pragma once

// Finds SQL in an attribute that still describes the old schema. The database follows a rename by itself, but
// mb uses the text again whenever it recreates the object, and it would then mean something else or fail.

#include "diff/delta.hpp"

namespace mb {

/// Reports each check, index, view and default that spells a label, key, type or sequence which the delta
/// removes, or that treats a column as text when it no longer is.
void report_stale_sql(const SchemaSpec& before, const DesiredSchema& after, const Delta& delta,
                      Diagnostics& diagnostics);

}  // namespace mb
