#pragma once

// What `sqlite_schema` holds, grouped by table. That table has no index, so it is read once, in one pass.

#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "engines/sqlite/driver/table_definition.hpp"
#include "engines/sqlite/library/connection.hpp"

namespace mb::sqlite {

struct StoredIndex {
  std::string name;
  bool unique = false;
  /// What follows the table's name.
  std::string definition;
  /// It is empty unless the index is over all rows, and each key is a bare name.
  std::vector<std::string> columns;
};

struct StoredTrigger {
  std::string name;
  std::string sql;
};

struct StoredRelation {
  /// A shadow table holds the data of a virtual table.
  enum class Kind { table, view, virtual_table, shadow_table };
  Kind kind = Kind::table;
  std::string name;
  TableDefinition definition;
  /// A view's SELECT, or the name of a virtual table's module.
  std::string query;
  /// The names that a view gives to its columns, if it lists them.
  std::vector<std::string> view_columns;
  /// The indexes that stand behind constraints are not among these.
  std::vector<StoredIndex> indexes;
  std::vector<StoredTrigger> triggers;
};

/// The keys are folded names.
using StoredSchema = std::map<std::string, StoredRelation>;

/// SQLite's own tables and mb's history are left out.
StoredSchema read_stored_schema(const Connection& connection);

}  // namespace mb::sqlite
