#pragma once

// Looks for records that a scan could not see. A mark may be behind a macro, and if nothing defines that
// macro, the record looks like any other class, and its table looks dropped.

#include <map>
#include <string>

#include "sources/scan.hpp"

namespace mb {

/// Maps each SQL name that a table's record could have to that table's `schema.table`.
using TablesByName = std::map<std::string, std::string>;

/// Gives an error for each place where a macro that nothing defines stands beside one of these names.
void report_unread_records(const ScanRequest& request, const TablesByName& tables, Diagnostics& diagnostics);

}  // namespace mb
