#pragma once

// Reads record entries from files, for `--entries` and `mb link`.

#include <string>
#include <vector>

#include "sources/scan.hpp"

namespace mb {

/// Reads files, folders (every `.ndjson` below) and `-`, and passes their entries through gather_entries.
/// Throws after reporting every broken line.
std::vector<Entry> read_entry_files(const std::vector<std::string>& paths, const ScanRequest& request,
                                    Diagnostics& diagnostics);

}  // namespace mb
