#pragma once

// Finding a table's columns by name, and in SQL, as SQLite does: in any case and under any quotes.

#include <algorithm>
#include <string>
#include <vector>

#include "engines/sqlite/dialect/tokens.hpp"
#include "engines/sqlite/driver/table_definition.hpp"

namespace mb::sqlite {

/// The column of a Table or a TableDefinition that has this name in any case; or null.
template <class AnyTable>
auto* column_like(const AnyTable& table, const std::string& name) {
  const auto found = std::ranges::find_if(table.columns, [&](const auto& column) {
    return column.name.size() == name.size() && (column.name == name || folded(column.name) == folded(name));
  });
  return found == table.columns.end() ? nullptr : &*found;
}

/// The columns that an expression names, each once and in order.
std::vector<std::string> columns_in(const std::string& expression, const TableDefinition& table);

/// A check or an index as the dialect would store it: with no table's name before a column, and with single
/// quotes around each string. SQLite reads a name in double quotes as a string if there is no such column.
std::string plainly_spelled(const std::string& sql, const TableDefinition& table);

}  // namespace mb::sqlite
