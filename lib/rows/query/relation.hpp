#pragma once

// What reading and writing the links of a relation have in common.

#include <span>
#include <string>
#include <vector>

#include "query/parameters.hpp"

namespace mb::rows::detail {

/// Some columns of a table, in the order in which an Encoder writes them.
using ColumnList = std::vector<const ColumnInfo*>;

ColumnList columns_at(const TableInfo& table, const std::vector<int>& positions);

/// Calls `encode` for one value of each column, and coerces the values. It returns what `encode` does.
bool encode_columns(const ColumnList& columns, Value* values, Arena& arena, RangeEncoder encode);

/// Returns a parameter for each column's value.
std::vector<std::string> parameters_for(std::span<const ColumnInfo* const> columns, const Value* values,
                                        Parameters& parameters);

/// Returns ` AND condition` for each part of the table's scope, for the row that has this alias.
std::string scope_conditions(const UntypedTable& table, std::string_view alias, Parameters& parameters);

}  // namespace mb::rows::detail
