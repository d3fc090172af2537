#include "engines/sqlite/driver/constraint_reader.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "engines/sqlite/dialect/tokens.hpp"
#include "engines/sqlite/driver/column_names.hpp"
#include "model/constraints.hpp"
#include "model/naming.hpp"
#include "support/ranges.hpp"

namespace mb::sqlite {
namespace {

/// The first of `wanted`, `wanted_2` and so on that is not taken.
std::string take_name(const std::string& wanted, std::set<std::string>& taken) {
  std::string name = fit_name(wanted);
  for (int count = 2; !taken.insert(folded(name)).second; ++count)
    name = fit_name(fmt::format("{}_{}", wanted, count));
  return name;
}

/// A key with mb's own name marks a table that mb made, on which drift reports all that no model can state.
std::string key_name(const StoredRelation& relation, std::set<std::string>& taken) {
  const TableDefinition& table = relation.definition;
  const std::string usual = primary_key_name(relation.name);
  const std::string& own = table.primary_key.name;
  if (!own.empty() && own != usual && !taken.contains(folded(own))) return take_name(own, taken);
  const bool is_unlike_ours =
      !unexpressed(table).empty() || (table.strict && table.key_is_rowid && !table.autoincrement);
  return take_name(is_unlike_ours ? relation.name + "_pkey" : usual, taken);
}

Constraint index_constraint(const StoredIndex& index, const TableDefinition& table) {
  Names columns;
  for (const std::string& name : index.columns) {
    const ColumnDefinition* column = column_like(table, name);
    if (column != nullptr && !holds(columns, column->name)) columns.push_back(column->name);
  }
  if (!columns.empty() && columns.size() == index.columns.size())
    return {index.unique ? ConstraintKind::unique : ConstraintKind::index, index.name, columns};
  return {index.unique ? ConstraintKind::unique_sql_index : ConstraintKind::sql_index,
          index.name,
          {},
          plainly_spelled(index.definition, table)};
}

std::string usual_check_name(const StoredRelation& relation, const std::string& expression,
                             const std::set<std::string>& taken) {
  const Names columns = columns_in(expression, relation.definition);
  const std::string name = columns.size() == 1 ? column_check_name(relation.name, columns[0]) : "";
  return name.empty() || taken.contains(folded(name)) ? table_check_name(relation.name, expression) : name;
}

}  // namespace

std::vector<StoredConstraint> read_constraints(const StoredRelation& relation,
                                               const std::set<const Check*>& guards,
                                               std::set<std::string>& taken) {
  const TableDefinition& table = relation.definition;
  std::vector<StoredConstraint> all;
  if (!table.primary_key.columns.empty())
    all.push_back({{ConstraintKind::primary_key, key_name(relation, taken), table.primary_key.columns}});
  for (std::size_t at = 0; at < table.uniques.size(); ++at) {
    // The dialect keeps a unique of such a name in the table's statement, where no DROP INDEX can reach it.
    const std::string name = fit_name(fmt::format("sqlite_autoindex_{}_{}", relation.name, at + 1));
    all.push_back({{ConstraintKind::unique, name, table.uniques[at].columns}});
  }
  for (const StoredIndex& index : relation.indexes)
    all.push_back({index_constraint(index, table), &index, true});
  std::set<std::string> names;
  for (const StoredConstraint& one : all) names.insert(folded(one.constraint.name));
  // The names that the statement gives are taken before any is made up.
  std::vector<Check> checks = table.checks;
  for (Check& check : checks) {
    if (!check.name.empty()) check.name = take_name(check.name, names);
  }
  for (std::size_t at = 0; at < checks.size(); ++at) {
    const Check& check = checks[at];
    if (guards.contains(&table.checks[at])) continue;
    const std::string& sql = check.expression;
    const std::string name =
        check.name.empty() ? take_name(usual_check_name(relation, sql, names), names) : check.name;
    all.push_back({{ConstraintKind::check, name, {}, sql}, nullptr, !check.name.empty()});
  }
  for (ForeignKey key : table.foreign_keys) {
    key.name = take_name(
        key.name.empty() ? foreign_key_name(relation.name, key.columns, key.target.name) : key.name, names);
    all.push_back({as_constraint(key)});
  }
  return all;
}

}  // namespace mb::sqlite
