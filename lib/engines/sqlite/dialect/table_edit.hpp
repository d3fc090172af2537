#pragma once

// Compares a table before and after a migration, as SQLite stores it, and decides whether statements in place
// can make the change or the table needs a rebuild. What SQLite follows by itself in a rename is no
// difference.

#include <set>
#include <string>
#include <vector>

#include "engines/sqlite/dialect/ddl.hpp"
#include "engines/sqlite/dialect/row_changes.hpp"

namespace mb::sqlite {

struct TableEdit {
  const TableLineage* table = nullptr;
  const Table* after = nullptr;
  bool rebuilds = false;
  /// The definitions for ADD COLUMN, unless the table is rebuilt.
  std::vector<std::string> added_columns;
  std::vector<std::string> dropped_triggers;
  std::vector<std::string> dropped_indexes;
  /// Those of the dropped indexes that are uniques and only get another name.
  std::set<std::string> renamed_uniques;
  /// The indexes and triggers that go with the old table in a rebuild.
  std::vector<std::string> replaced_objects;
  /// These include all that a rebuilt table has.
  std::vector<SchemaObject> created_indexes;
  std::vector<SchemaObject> created_triggers;
  /// The columns on which a foreign key, from this table or to it, may no longer hold. The empty name stands
  /// for the primary key.
  std::set<std::string> columns_to_check;
};

/// One edit for each table that stays and is not the same afterwards.
std::vector<TableEdit> plan_table_edits(const SchemaSpec& before, const SchemaSpec& after,
                                        const Lineage& lineage, const RowChanges& rows);

}  // namespace mb::sqlite
