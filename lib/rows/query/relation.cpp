#include "query/relation.hpp"

#include <algorithm>

#include "query/comparison.hpp"
#include "query/scope.hpp"

namespace mb::rows::detail {

ColumnList columns_at(const TableInfo& table, const std::vector<int>& positions) {
  ColumnList columns;
  for (const int position : positions)
    columns.push_back(&table.columns.at(static_cast<std::size_t>(position)));
  return columns;
}

bool encode_columns(const ColumnList& columns, Value* values, Arena& arena, RangeEncoder encode) {
  RowWriter writer{values, arena};
  try {
    if (!encode(writer)) return false;
  } catch (const BadValue& error) {
    throw_value_error_for(columns[std::min(writer.at, columns.size() - 1)], error);
  }
  for (std::size_t at = 0; at < columns.size(); ++at) {
    if (values[at].kind == Kind::omitted) values[at] = {};
    coerce_for(columns[at], values[at], columns[at]->type, arena);
  }
  return true;
}

std::vector<std::string> parameters_for(std::span<const ColumnInfo* const> columns, const Value* values,
                                        Parameters& parameters) {
  std::vector<std::string> sql;
  for (const ColumnInfo* column : columns) sql.push_back(parameters.add(*values++, column->type, column));
  return sql;
}

std::string scope_conditions(const UntypedTable& table, std::string_view alias, Parameters& parameters) {
  std::string sql;
  for (const PinnedColumn& pin : pinned_columns(table.scope(), table.info()))
    sql += " AND " +
           compare(Operator::equal, column_term(alias, table.info(), pin.column), pin.value, parameters);
  return sql;
}

}  // namespace mb::rows::detail
