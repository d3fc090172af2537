#pragma once

// Rebuilds a table: makes a new one, copies the rows in one pass, drops the old one and renames the new one.
// The old table is never renamed, as foreign keys, views and triggers would follow it.

#include <set>
#include <string>
#include <vector>

#include "engines/sqlite/dialect/lineage.hpp"
#include "engines/sqlite/dialect/migration_writer.hpp"
#include "engines/sqlite/dialect/row_query.hpp"

namespace mb::sqlite {

/// A table's rows, with the changes that are not yet stored.
struct PendingRows {
  explicit PendingRows(const TableLineage& table);

  const TableLineage* table;
  RowQuery query;
  /// The columns whose values any change has computed, which includes the new ones.
  std::set<std::string> changed;
  /// Some values are more than the default of a new column, so only a copy can store them.
  bool needs_copy = false;
  /// The query of another table reads this one as it is stored.
  bool is_read = false;
  /// These columns come back empty in an undo, and are required only if the table has no rows.
  std::set<std::string> required_if_empty;
};

struct Rebuild {
  std::string comment;
  std::string stored;
  std::string new_table;
  std::string create;
  std::vector<std::string> columns;
  std::string select;
  bool keeps_sequence = false;
  bool is_read = false;
  /// The statements that follow the rename.
  std::vector<std::string> indexes;
};

/// To the table's definition after the migration, without its indexes and triggers.
Rebuild final_rebuild(const PendingRows& rows, const Table& after, const SchemaSpec& spec);
/// To a table with no constraints, which stores the changes so far for another query to read. `now` has the
/// types of the columns by this time.
Rebuild staging_rebuild(const PendingRows& rows, const Table& now);

/// A table that another reads is replaced only after all the copies.
void write_rebuilds(const std::vector<Rebuild>& rebuilds, MigrationWriter& out);
/// Adds the NOT NULL that final_rebuild left out, if no row is in its way.
void require_if_empty(const PendingRows& rows, const Table& after, const SchemaSpec& spec,
                      MigrationWriter& out);

}  // namespace mb::sqlite
