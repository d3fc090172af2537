#include "export/facts.hpp"

#include "model/lookup.hpp"
#include "sql/types.hpp"
#include "support/ranges.hpp"

namespace mb::exports {

std::string shown_name(const QualifiedName& name, const std::string& default_schema) {
  return name.schema == default_schema ? name.name : dotted(name);
}

std::string shown_type(const Domain& domain) {
  return is_enum(domain) ? domain.name + (domain.array ? "[]" : "") : type_sql(domain);
}

const ForeignKey* foreign_key_of(const Table& table, const std::string& column) {
  for (const auto& [name, key] : table.foreign_keys) {
    if (holds(key.columns, column)) return &key;
  }
  return nullptr;
}

bool is_unique(const Table& table, const std::vector<std::string>& columns) {
  const auto is_within = [&](const Index& index) {
    return !index.columns.empty() && std::ranges::all_of(index.columns, [&](const std::string& column) {
      return holds(columns, column);
    });
  };
  return is_within(table.primary_key) ||
         std::ranges::any_of(table.uniques, [&](const auto& unique) { return is_within(unique.second); });
}

bool is_optional(const Table& table, const ForeignKey& key) {
  return std::ranges::any_of(table.columns, [&](const Column& column) {
    return column.nullable && holds(key.columns, column.name);
  });
}

}  // namespace mb::exports
