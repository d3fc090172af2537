#include "model/consistency.hpp"

#include <fmt/format.h>

#include <set>

#include "model/lookup.hpp"

namespace mb {
namespace {

std::string lacking_column(const Table& table, const std::vector<std::string>& columns,
                           const std::string& user) {
  if (columns.empty()) return fmt::format("{} has no columns", user);
  for (const std::string& column : columns) {
    if (find_column(table, column) == nullptr) {
      return fmt::format("{} names the column {}, which {} lacks", user, column, table.name);
    }
  }
  return {};
}

std::string check_foreign_key(const SchemaSpec& spec, const Table& table, const ForeignKey& key) {
  const Table* target = find_table(spec, key.target);
  if (target == nullptr)
    return fmt::format("{} refers to the missing table {}", key.name, dotted(key.target));
  if (key.columns.size() != key.target_columns.size())
    return fmt::format("{} has column lists of two lengths", key.name);
  const std::string problem = lacking_column(table, key.columns, key.name);
  return problem.empty() ? lacking_column(*target, key.target_columns, key.name) : problem;
}

std::string check_table(const SchemaSpec& spec, const Table& table) {
  std::string problem;
  const auto note = [&](std::string found) {
    if (problem.empty()) problem = std::move(found);
  };
  std::set<std::string_view> names;
  for (const Column& column : table.columns) {
    if (!names.insert(column.name).second) note(fmt::format("the column {} is there twice", column.name));
    if (is_enum(column.domain) && find_enum(spec, enum_of(column.domain)) == nullptr) {
      note(fmt::format("the column {} has the missing type {}", column.name, dotted(enum_of(column.domain))));
    }
  }
  if (!table.primary_key.columns.empty()) note(lacking_column(table, table.primary_key.columns, "the key"));
  for (const auto& [name, index] : table.uniques) note(lacking_column(table, index.columns, name));
  for (const auto& [name, index] : table.indexes) note(lacking_column(table, index.columns, name));
  for (const auto& [name, key] : table.foreign_keys) note(check_foreign_key(spec, table, key));
  return problem;
}

}  // namespace

std::string find_inconsistency(const SchemaSpec& spec) {
  for (const auto& [name, table] : all_tables(spec)) {
    if (const std::string problem = check_table(spec, *table); !problem.empty()) {
      return fmt::format("in {}, {}", dotted(name), problem);
    }
  }
  return {};
}

}  // namespace mb
