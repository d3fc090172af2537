#pragma once

// Git cannot say what an uninitialised submodule holds. The snapshot can: while the scan finds all of its
// tables, none of them is in there.

#include "command.hpp"
#include "model/notes.hpp"
#include "sources/scan.hpp"

namespace mb {

/// Throws when a table of the snapshot is gone, and something that is not checked out could be why.
void refuse_absent_tables(Invocation& invocation, const ScanRequest& request, const SchemaSpec& snapshot,
                          const DesiredSchema& desired);

/// The same for commands that have no other use for the snapshot, and so work with a broken one.
void refuse_absent_tables(Invocation& invocation, const DesiredSchema& desired);
void refuse_absent_tables(Invocation& invocation, const std::vector<Entry>& entries);

}  // namespace mb
