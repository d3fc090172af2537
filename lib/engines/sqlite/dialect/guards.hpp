#pragma once

// The guards that look at the catalog for what the user made by hand, and at foreign keys. Each fails with a
// message that names what it found. All names here are stored names.

#include <string>
#include <vector>

#include "engines/sqlite/dialect/migration_writer.hpp"

namespace mb::sqlite {

/// A table that is rebuilt, or a view that is made again.
struct ReplacedRelation {
  std::string name;
  /// The rest is what mb knows it to have. `objects` are its indexes and triggers.
  std::vector<std::string> columns;
  std::vector<std::string> objects;
  /// These are the columns that are part of a foreign key, and of a unique.
  std::vector<std::string> referring_columns;
  std::vector<std::string> unique_columns;
  /// This is its CREATE TABLE.
  std::string definition;
};

struct StoredColumn {
  std::string table;
  std::string column;
};

/// Fails for a column, a key, a collation, an index or a trigger that would be lost. It starts the part of
/// the file that end_replacement ends, and in which a push keeps such indexes and triggers aside.
void begin_replacement(const std::vector<ReplacedRelation>& relations, MigrationWriter& out);
void end_replacement(MigrationWriter& out);

/// Fails for a view, a trigger, an index or a foreign key that uses one of the columns. It passes over the
/// `edited` objects, which the migration changes, and over the `dropped` tables and views with all they have.
void guard_dropped_columns(const std::vector<StoredColumn>& columns, const std::vector<std::string>& edited,
                           const std::vector<std::string>& dropped, MigrationWriter& out);
/// Fails for any trigger on the view.
void guard_view_triggers(const std::string& view, MigrationWriter& out);
/// Fails for a foreign key to one of the tables.
void guard_dropped_tables(const std::vector<std::string>& tables, MigrationWriter& out);
/// Fails for a row that breaks a foreign key from or to one of the columns, whoever made that key. An empty
/// column stands for the primary key.
void guard_foreign_keys(const std::vector<StoredColumn>& columns, MigrationWriter& out);

}  // namespace mb::sqlite
