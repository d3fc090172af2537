#pragma once

// A marked record outside the scanned set counts only when one that counts refers to it.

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
  /// One is named by its table, which any file may declare.
  bool by_table = false;
};

/// What these entries refer to.
WantedRecords wanted_by(const std::vector<Entry>& entries);

/// Whether one of them refers to a class that none of them is.
bool lacks_a_target(const std::vector<Entry>& entries);

}  // namespace mb::sources
