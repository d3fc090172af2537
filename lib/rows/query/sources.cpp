#include "query/sources.hpp"

#include <algorithm>

namespace mb::rows::detail {

std::size_t Sources::find(const ExpressionNode& source) {
  if (source.left == nullptr) {
    if (is_source_of(source, table_)) return 0;
    refuse(table_, "the query names a column of another table, " + source.table->on(engine_).label +
                       ": reach it through a reference");
  }
  const std::size_t parent = find(*source.left);
  const RelationInfo* const relation =
      &table_of(parent).relations.at(static_cast<std::size_t>(source.position));
  const auto found = std::ranges::find_if(
      joins_, [&](const Join& join) { return join.parent == parent && join.relation == relation; });
  if (found != joins_.end()) return static_cast<std::size_t>(found - joins_.begin()) + 1;
  joins_.push_back({parent, relation, &source.table->on(engine_)});
  return joins_.size();
}

Term Sources::column(std::size_t source, int position) const {
  if (source == 0) return column_term(own_alias, table_, position);
  Term term = column_term(numbered("t", source), table_of(source), position);
  term.nullable = true;
  return term;
}

bool Sources::is_determined(std::size_t source, std::span<const std::string> expressions) const {
  const auto has_all = [&](std::size_t owner, const std::vector<int>& positions) {
    return !positions.empty() && std::ranges::all_of(positions, [&](int position) {
      return std::ranges::count(expressions, column(owner, position).sql) != 0;
    });
  };
  if (has_all(source, table_of(source).key)) return true;
  if (source == 0) return false;
  const Join& join = joins_[source - 1];
  return has_all(join.parent, join.relation->columns) || is_determined(join.parent, expressions);
}

std::string Sources::sql(const Dialect& dialect) const {
  std::string sql = concat({dialect.table(table_.name), " AS ", own_alias});
  const auto add = [&](const TableName& table, std::string_view alias,
                       const std::vector<std::string>& columns, const std::vector<std::string>& values) {
    sql += concat({" LEFT JOIN ", dialect.table(table), " AS ", alias, " ON ",
                   all_equal(qualified_columns(alias, columns), values)});
  };
  for (std::size_t source = 1; source <= joins_.size(); ++source) {
    const auto& [parent, relation, table] = joins_[source - 1];
    std::vector<std::string> values =
        qualified_columns(numbered("t", parent), table_of(parent), relation->columns);
    if (relation->kind == RelationInfo::Kind::junction) {
      const std::string junction = numbered("j", source);
      add(relation->junction, junction, relation->junction_columns, values);
      values = qualified_columns(junction, relation->junction_target_columns);
    }
    add(table->name, numbered("t", source), relation->target_columns, values);
  }
  return sql;
}

std::vector<std::string> qualified_columns(std::string_view alias, const std::vector<std::string>& names) {
  std::vector<std::string> columns;
  for (const std::string& name : names) columns.push_back(qualified(alias, name));
  return columns;
}

std::vector<std::string> qualified_columns(std::string_view alias, const TableInfo& table,
                                           const std::vector<int>& positions) {
  std::vector<std::string> columns;
  for (const int position : positions) columns.push_back(column_term(alias, table, position).sql);
  return columns;
}

std::string all_equal(const std::vector<std::string>& left, const std::vector<std::string>& right) {
  std::string sql;
  for (std::size_t at = 0; at < left.size(); ++at)
    append_item(sql, concat({left[at], " = ", right.at(at)}), " AND ");
  return sql;
}

}  // namespace mb::rows::detail
