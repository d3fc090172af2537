#include "engines/sqlite/dialect/lineage.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "engines/sqlite/dialect/tokens.hpp"
#include "model/lookup.hpp"
#include "sql/quote.hpp"
#include "support/text.hpp"

namespace mb::sqlite {
namespace {

using namespace change;

constexpr std::string_view parked_prefix = "mb_old_";

/// The old name of the column that has this name by now, or null for a column that the migration adds.
const std::string* origin_of(const TableLineage& table, const std::string& name) {
  for (const Column& column : table.before->columns) {
    if (table.column(column.name) == name) return &column.name;
  }
  return nullptr;
}

void rename_column(TableLineage& table, const std::string& from, const std::string& to) {
  if (const std::string* origin = origin_of(table, from)) table.renamed_columns[*origin] = to;
}

void follow(Lineage& lineage, const Change& change) {
  const Operation& operation = change.operation;
  if (const auto* op = std::get_if<SetDefaultSchema>(&operation)) {
    lineage.default_schema = default_schema_of({.default_schema = op->to});
  } else if (const auto* op = std::get_if<SetKind>(&operation)) {
    lineage.tables.at(op->table).external = op->to == TableKind::external;
  } else if (const auto* op = std::get_if<RenameTable>(&operation)) {
    auto node = lineage.tables.extract(op->table);
    node.key() = node.mapped().name = op->to;
    lineage.tables.insert(std::move(node));
  } else if (const auto* op = std::get_if<RenameColumn>(&operation)) {
    rename_column(lineage.tables.at(op->table), op->from, op->to);
  } else if (const auto* op = std::get_if<DropColumn>(&operation)) {
    TableLineage& table = lineage.tables.at(op->table);
    if (origin_of(table, op->column.name) != nullptr) table.dropped_columns.insert(op->column.name);
  } else if (const auto* op = std::get_if<CreateTable>(&operation); op != nullptr && !change.recorded_only) {
    (op->definition.kind == TableKind::view ? lineage.created_views : lineage.created_tables)
        .push_back(op->table);
  } else if (const auto* op = std::get_if<DropTable>(&operation)) {
    if (op->definition.kind == TableKind::view) return lineage.dropped_views.push_back(op->table);
    lineage.tables.at(op->table).dropped = true;
  }
}

/// The planner moves aside what is in the way, but takes names that differ in case for two.
void park_dropped_columns(TableLineage& table) {
  for (const std::string& dropped : std::set(table.dropped_columns)) {
    const auto takes_its_name = [&](const auto& renamed) {
      return renamed.second != dropped && folded(renamed.second) == folded(dropped);
    };
    if (std::ranges::none_of(table.renamed_columns, takes_its_name)) continue;
    const std::string parked = std::string(parked_prefix) + dropped;
    rename_column(table, dropped, parked);
    table.dropped_columns.erase(dropped);
    table.dropped_columns.insert(parked);
  }
}

void assign_stored_names(Lineage& lineage) {
  for (const QualifiedName& name : lineage.created_tables)
    lineage.wanted_names.insert(folded(stored_name(name, lineage.default_schema)));
  for (auto& [name, table] : lineage.tables) {
    table.stored = stored_name(name, lineage.default_schema);
    if (!table.dropped) lineage.wanted_names.insert(folded(table.stored));
  }
  for (auto& [name, table] : lineage.tables) {
    if (table.dropped && lineage.wanted_names.contains(folded(table.stored)))
      table.stored = std::string(parked_prefix) + table.old_stored;
    park_dropped_columns(table);
    lineage.new_names[table.old_name] = name;
  }
}

/// A view cannot be renamed, and its query holds the stored names of its tables.
void remake_renamed_views(Lineage& lineage, const SchemaSpec& before) {
  const std::string old_schema = default_schema_of(before);
  if (old_schema == lineage.default_schema) return;
  const auto is_renamed = [&](const QualifiedName& name) {
    return name.schema == old_schema || name.schema == lineage.default_schema;
  };
  const std::set dropped(lineage.dropped_views.begin(), lineage.dropped_views.end());
  for (const auto& [name, view] : all_tables(before)) {
    if (view->kind != TableKind::view || dropped.contains(name)) continue;
    if (!is_renamed(name) && std::ranges::none_of(view->reads, is_renamed)) continue;
    lineage.dropped_views.push_back(name);
    lineage.created_views.push_back(name);
  }
}

}  // namespace

const std::string& TableLineage::column(const std::string& old_name) const {
  const auto found = renamed_columns.find(old_name);
  return found == renamed_columns.end() ? old_name : found->second;
}

std::vector<std::string> TableLineage::columns(std::vector<std::string> old_names) const {
  for (std::string& one : old_names) one = column(one);
  return old_names;
}

std::string Lineage::stored(const QualifiedName& name) const {
  const auto found = tables.find(name);
  return found == tables.end() ? stored_name(name, default_schema) : found->second.stored;
}

Lineage trace_lineage(const SchemaSpec& before, const ChangeList& list) {
  Lineage lineage{.default_schema = default_schema_of(before)};
  for (const auto& [name, table] : all_tables(before)) {
    if (table->kind == TableKind::view) continue;
    lineage.tables[name] = {.old_name = name,
                            .name = name,
                            .before = table,
                            .external = table->kind == TableKind::external,
                            .old_stored = stored_name(name, lineage.default_schema)};
  }
  for (const Change& change : list.changes) follow(lineage, change);
  assign_stored_names(lineage);
  remake_renamed_views(lineage, before);
  return lineage;
}

std::vector<Rename> in_safe_order(std::vector<Rename> renames) {
  std::erase_if(renames, [](const Rename& rename) { return rename.from == rename.to; });
  std::set<std::string> wanted;
  for (const Rename& rename : renames) wanted.insert(folded(rename.to));
  std::vector<Rename> steps;
  for (Rename& rename : renames) {
    if (!wanted.contains(folded(rename.from))) continue;
    steps.push_back({rename.from, fmt::format("{}{}", parked_prefix, steps.size() + 1)});
    rename.from = steps.back().to;
  }
  steps.insert(steps.end(), renames.begin(), renames.end());
  return steps;
}

std::string rename_column_sql(const std::string& stored_table, const Rename& rename) {
  return fmt::format("ALTER TABLE {} RENAME COLUMN {} TO {}", quote(stored_table), quote(rename.from),
                     quote(rename.to));
}

}  // namespace mb::sqlite
