#pragma once

// Reads from SQLite's stored statements what no pragma shows: checks, the names of constraints, and the SQL
// of indexes.

#include <string>
#include <string_view>
#include <vector>

#include "sqlite/schema.hpp"

namespace mb::rows::detail::sqlite {

struct TableDefinition {
  std::string key_name;
  /// The columns of these are spelled as the statement has them.
  std::vector<UniqueKey> uniques;
  /// These have only `name` and `is_deferred`.
  std::vector<ForeignKey> foreign_keys;
  std::vector<Check> checks;
};

TableDefinition parse_table(std::string_view create_table);

struct IndexDefinition {
  /// Each is the SQL of a column or an expression, without ASC or DESC.
  Names terms;
  /// This is empty unless the index is partial.
  std::string condition;
};

IndexDefinition parse_index(std::string_view create_index);

/// Returns those of the columns that the SQL names.
Names columns_named_in(std::string_view sql, Names columns);

}  // namespace mb::rows::detail::sqlite
