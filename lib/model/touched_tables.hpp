#pragma once

// What a list of changes does to the tables and views that were there before it, followed through its
// renames.

#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "mb/diff.hpp"

namespace mb {

struct TouchedTable {
  QualifiedName before;
  /// There is no later name when the table is dropped. A view that is made again under its name counts as
  /// kept.
  std::optional<QualifiedName> after;
  /// This maps the earlier name to the later, for each column that is renamed or dropped. A dropped one has
  /// no later name.
  std::map<std::string, std::string> columns;
  /// Constraints and indexes are followed like `columns`. One that is dropped and added again counts as kept.
  std::map<std::string, std::string> constraints;
  /// This lists each change to the table, with the earlier name of the column or constraint, which is empty
  /// for the table itself.
  std::vector<std::pair<std::string, const Operation*>> edits;
};

/// Changes that are only recorded touch nothing. The result points into `changes`.
std::vector<TouchedTable> touched_tables(std::span<const Change> changes);

}  // namespace mb
