#pragma once

// SQL in an attribute that still speaks of the schema as it was. The server follows a rename by itself, but
// mb reads the text again whenever it makes the object anew, and it then means something else or fails.

#include "diff/delta.hpp"

namespace mb {

/// Reports each check, index, view and default that spells a label, key, type or sequence which the delta
/// takes away, or that treats as text a column which no longer is.
void report_stale_sql(const SchemaSpec& before, const DesiredSchema& after, const Delta& delta,
                      Diagnostics& diagnostics);

}  // namespace mb
