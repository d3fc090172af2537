#pragma once

// A mark may stand behind a macro. When nothing defines that macro, no scan can tell the record from any
// other class, so its table looks dropped.

#include <map>
#include <string>

#include "sources/scan.hpp"

namespace mb {

/// `schema.table`, by each SQL name that its record could have.
using TablesByName = std::map<std::string, std::string>;

/// Gives an error for each place where a macro that nothing defines stands beside one of these names.
void report_unread_records(const ScanRequest& request, const TablesByName& tables, Diagnostics& diagnostics);

}  // namespace mb
