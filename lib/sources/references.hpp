#pragma once

// Follows references between entries, because a record outside the scanned set is used only if a record
// inside refers to it, directly or not.

#include <functional>
#include <set>
#include <string>
#include <vector>

#include "model/entry.hpp"

namespace mb::sources {

/// Keeps the entries that are inside, and those that they refer to, directly or not.
std::vector<Entry> keep_counted(std::vector<Entry> entries,
                                const std::function<bool(const Entry&)>& is_inside);

struct WantedRecords {
  /// A file that declares one of the records holds one of these identifiers.
  std::set<std::string> identifiers;
  /// A record is named only by its table, so any file may declare it.
  bool by_table = false;
};

/// Returns the records that these entries refer to.
WantedRecords wanted_by(const std::vector<Entry>& entries);

/// Whether an entry refers to a class that is not among the entries.
bool lacks_a_target(const std::vector<Entry>& entries);

}  // namespace mb::sources
