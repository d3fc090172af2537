#pragma once

// Follows each table and column through the renames and drops of one migration, and gives it the name that it
// has in the database while rows are copied. The planner puts all renames before any change of values.

#include <map>
#include <set>
#include <string>
#include <vector>

#include "mb/diff.hpp"

namespace mb::sqlite {

/// A table that is there before the migration.
struct TableLineage {
  QualifiedName old_name;
  QualifiedName name;
  const Table* before = nullptr;
  bool dropped = false;
  /// It is external by the end, so the migration leaves it alone.
  bool external = false;
  /// Its names in the database, before and after the renames.
  std::string old_stored;
  std::string stored;
  /// The new names of the columns that get one, by their old names.
  std::map<std::string, std::string> renamed_columns;
  /// These have their names from after the renames.
  std::set<std::string> dropped_columns;

  const std::string& column(const std::string& old_name) const;
  std::vector<std::string> columns(std::vector<std::string> old_names) const;
};

struct Lineage {
  /// The keys are the names after the renames.
  std::map<QualifiedName, TableLineage> tables;
  /// For each old name of a table, its key in `tables`.
  std::map<QualifiedName, QualifiedName> new_names;
  std::vector<QualifiedName> created_tables;
  /// A view that is made again is in both lists.
  std::vector<QualifiedName> dropped_views;
  std::vector<QualifiedName> created_views;
  /// This is the one that holds afterwards.
  std::string default_schema;
  /// The stored names of all tables afterwards, in lower case.
  std::set<std::string> wanted_names;

  /// The name that any table has in the database after the renames.
  std::string stored(const QualifiedName& name) const;
};

/// The result points into `before`.
Lineage trace_lineage(const SchemaSpec& before, const ChangeList& list);

struct Rename {
  std::string from;
  std::string to;
};

/// Steps that carry out all the renames, with no two names ever equal but for case.
std::vector<Rename> in_safe_order(std::vector<Rename> renames);
std::string rename_column_sql(const std::string& stored_table, const Rename& rename);

}  // namespace mb::sqlite
