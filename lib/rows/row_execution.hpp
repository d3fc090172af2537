#pragma once

// Runs a call on one row, and explains one that matched none.

#include "lease.hpp"
#include "row_call.hpp"

namespace mb::rows::detail {

/// Reads the row that has the call's key, within its scope.
bool find_row(Lease& lease, const RowCall& call, Decoder row, Arena& arena);
void remove_row(Lease& lease, const RowCall& call, Arena& arena);
/// Runs an insert, an update or an upsert, and reads the row as it was stored.
void write_row(Lease& lease, const RowCall& call, Decoder stored, Arena& arena);

/// Whether the call is refused without running it.
inline bool is_refused(const RowCall& call) { return call.unmatchable || call.leaves_scope >= 0; }
/// Throws the error of a call that was refused, or that found or changed no row.
[[noreturn]] void throw_no_row(Lease& lease, const RowCall& call, Arena& arena);

}  // namespace mb::rows::detail
