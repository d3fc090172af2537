#pragma once

// Works out what a migration does to rows: conversions, fills, moved labels and links, and lookup rows.
//
// No row is updated in place, so no trigger fires. The changes of each table gather in one query, which its
// rebuild runs. Only when a change reads computed values from a table, as a reference does that follows a
// converted key, is that table first copied with the values that it has by then.

#include <map>
#include <set>
#include <string>

#include "diff/state.hpp"
#include "engines/sqlite/dialect/rebuild.hpp"

namespace mb::sqlite {

struct RowChanges {
  std::map<QualifiedName, PendingRows> tables;
  /// The statements that come after the new tables and before the rebuilds.
  MigrationWriter before_rebuilds;
  /// The edits of lookup rows, which come after the rebuilds.
  MigrationWriter after_rebuilds;
  /// The columns that those statements write, and whose foreign keys are to be checked.
  std::map<QualifiedName, std::set<std::string>> written;
};

/// Applies the changes to `state` as it goes. The result points into `lineage`.
RowChanges plan_row_changes(const ChangeList& list, const Lineage& lineage, SchemaState& state);

}  // namespace mb::sqlite
