#include "reflect/table_description.hpp"

#include <algorithm>
#include <map>
#include <mutex>
#include <utility>

namespace mb::rows::detail {
namespace {

using enum ConstraintInfo::Kind;
using Names = std::vector<std::string>;

bool is_audit_column(std::string_view name) {
  return name == "created_at" || name == "created_by" || name == "updated_at";
}

ColumnInfo describe_column(const Catalog::Column& column, const ColumnTraits& traits, bool audited) {
  ColumnInfo info;
  info.name = info.field = column.name;
  info.type = traits.form.special == JsonForm::Special::text_elements ? ColumnType{Type::other, true}
                                                                      : traits.form.type;
  info.type_name = traits.type_name;
  info.labels = column.labels;
  info.nullable = column.nullable;
  info.has_default = column.generated || column.default_sql.has_value();
  info.identity = column.generated;
  info.fixed = traits.fixed || (audited && is_audit_column(column.name));
  info.computed = column.computed;
  return info;
}

Names named_columns(const CatalogTable& table, const std::string& constraint, const Names& otherwise) {
  const auto found = table.named_columns.find(constraint);
  return found == table.named_columns.end() ? otherwise : found->second;
}

void add_constraints(const CatalogTable& table, std::vector<ConstraintInfo>& constraints) {
  TableName owner = name_of(table);
  if (const std::string& prefix = table.schema_prefix; !prefix.empty())
    owner = {prefix.substr(0, prefix.size() - 1), without_schema(table.name, table), table.name};
  const auto add = [&](ConstraintInfo::Kind kind, const std::string& name, const Names& columns) {
    constraints.push_back({kind, name, owner, columns, columns, {}, {}});
  };
  if (!table.primary_key.empty()) add(primary_key, table.primary_key_name, table.primary_key);
  for (const Catalog::Index& index : table.indexes) {
    if (index.unique)
      add(unique, without_schema(index.name, table), named_columns(table, index.name, index.columns));
  }
  for (const Catalog::Check& one : table.checks) {
    if (!one.name.empty()) add(check, one.name, named_columns(table, one.name, {}));
  }
  for (const Catalog::ForeignKey& key : table.foreign_keys) {
    add(foreign_key, key.name, key.columns);
    constraints.back().target = {key.target_schema, key.target_table, key.target_table};
    constraints.back().target_columns = key.target_columns;
  }
}

const TableDescription& keep(TableInfo table) {
  struct Kept {
    std::mutex mutex;
    std::multimap<std::string, TableDescription> descriptions;
  };
  // It is never destroyed, so that a global object may use its tables to the very end.
  static auto* const kept = new Kept;
  const std::string label = table.label;
  const std::scoped_lock lock(kept->mutex);
  for (auto [same, end] = kept->descriptions.equal_range(label); same != end; ++same) {
    if (same->second.general == table) return same->second;
  }
  return kept->descriptions.emplace(label, TableDescription{std::move(table), {}})->second;
}

}  // namespace

const TableDescription& describe_table(const CatalogTable& table, const std::vector<CatalogTable>& around,
                                       const std::vector<NamedRelation>& relations) {
  TableInfo info;
  info.name = name_of(table);
  info.view = table.view;
  for (std::size_t at = 0; at < table.columns.size(); ++at)
    info.columns.push_back(describe_column(table.columns[at], table.traits[at], table.audited));
  for (const std::string& column : table.primary_key) info.key.push_back(position_of(table, column));
  add_constraints(table, info.constraints);
  for (const CatalogTable& other : around) {
    if (&other != &table) add_constraints(other, info.constraints);
  }
  for (const NamedRelation& relation : relations) info.relations.push_back(relation.info);
  add_labels(info);
  return keep(std::move(info));
}

}  // namespace mb::rows::detail
