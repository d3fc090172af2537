#include "model/constraints.hpp"

#include <array>

#include "model/key_options.hpp"

namespace mb {
namespace {

using enum ConstraintKind;

Constraint as_constraint(const SqlIndex& index) {
  return {index.unique ? unique_sql_index : sql_index, index.name, {}, index.definition};
}

}  // namespace

Constraint as_constraint(const ForeignKey& key) {
  Constraint constraint{foreign_key, key.name,           key.columns,  {},
                        key.target,  key.target_columns, key.on_delete};
  copy_key_options(key, constraint);
  return constraint;
}

ForeignKey as_foreign_key(const Constraint& constraint) {
  ForeignKey key{constraint.name, constraint.columns, constraint.target, constraint.target_columns,
                 constraint.on_delete};
  copy_key_options(constraint, key);
  return key;
}

std::vector<Constraint> constraints_of(const Table& table) {
  std::vector<Constraint> all;
  if (!table.primary_key.columns.empty())
    all.push_back({primary_key, table.primary_key.name, table.primary_key.columns});
  for (const auto& [name, one] : table.uniques) all.push_back({unique, name, one.columns});
  for (const auto& [name, one] : table.indexes) all.push_back({index, name, one.columns});
  for (const auto& [name, one] : table.sql_indexes) all.push_back(as_constraint(one));
  for (const auto& [name, one] : table.checks) all.push_back({check, name, {}, one.expression});
  for (const auto& [name, one] : table.foreign_keys) all.push_back(as_constraint(one));
  return all;
}

std::optional<Constraint> find_constraint(const Table& table, ConstraintKind kind, const std::string& name) {
  if (kind == primary_key && table.primary_key.name == name)
    return Constraint{kind, name, table.primary_key.columns};
  if (kind == unique && table.uniques.contains(name))
    return Constraint{kind, name, table.uniques.at(name).columns};
  if (kind == index && table.indexes.contains(name))
    return Constraint{kind, name, table.indexes.at(name).columns};
  if (kind == check && table.checks.contains(name))
    return Constraint{kind, name, {}, table.checks.at(name).expression};
  if (kind == foreign_key && table.foreign_keys.contains(name))
    return as_constraint(table.foreign_keys.at(name));
  if ((kind == sql_index || kind == unique_sql_index) && table.sql_indexes.contains(name)) {
    return as_constraint(table.sql_indexes.at(name));
  }
  return std::nullopt;
}

void insert_constraint(Table& table, const Constraint& constraint) {
  const std::string& name = constraint.name;
  switch (constraint.kind) {
    case primary_key:
      table.primary_key = {name, constraint.columns};
      break;
    case unique:
      table.uniques[name] = {name, constraint.columns};
      break;
    case index:
      table.indexes[name] = {name, constraint.columns};
      break;
    case sql_index:
    case unique_sql_index:
      table.sql_indexes[name] = {name, constraint.kind == unique_sql_index, constraint.sql};
      break;
    case check:
      table.checks[name] = {name, constraint.sql};
      break;
    case foreign_key:
      table.foreign_keys[name] = as_foreign_key(constraint);
      break;
  }
}

void erase_constraint(Table& table, const Constraint& constraint) {
  const ConstraintKind kind = constraint.kind;
  if (kind == primary_key) table.primary_key = {};
  if (kind == unique) table.uniques.erase(constraint.name);
  if (kind == index) table.indexes.erase(constraint.name);
  if (kind == sql_index || kind == unique_sql_index) table.sql_indexes.erase(constraint.name);
  if (kind == check) table.checks.erase(constraint.name);
  if (kind == foreign_key) table.foreign_keys.erase(constraint.name);
}

std::string_view kind_words(ConstraintKind kind) {
  constexpr std::array<std::string_view, 7> words = {
      "primary key", "unique constraint", "index", "index", "unique index", "check", "foreign key"};
  return words.at(static_cast<std::size_t>(kind));
}

}  // namespace mb
