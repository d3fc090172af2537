#pragma once

// What a rebuild loses without saying so. A generated file makes a table anew from the model, which knows
// nothing of what was added by hand, or of what only SQLite can state. So the table's definition is compared
// before and after, and all that is gone must be accounted for by the file's change list.

#include <string>
#include <vector>

#include "engines/sqlite/driver/table_definition.hpp"
#include "model/touched_tables.hpp"

namespace mb::sqlite {

struct RebuiltTable {
  /// Both have the names that the table's columns end with.
  TableDefinition before;
  TableDefinition after;
  /// The columns of the unique indexes that it has afterwards.
  std::vector<std::vector<std::string>> unique_indexes;
  /// What the change list does to it.
  TouchedTable touched;
  /// The file changes an enum, and so the checks and defaults of columns that it does not name.
  bool labels_change = false;
};

struct RebuildLoss {
  /// The column or constraint; empty for the table itself, and for a constraint with no name.
  std::string name;
  /// What follows the object's name in a sentence, such as `no longer has the collation NOCASE`.
  std::string what;
};

std::vector<RebuildLoss> find_rebuild_losses(const RebuiltTable& table);

}  // namespace mb::sqlite
