// Adds uniques and indexes: first the declared ones, and then those that functions and foreign keys need,
// unless another index serves.

#include <fmt/format.h>

#include <algorithm>

#include "link/schema_builder.hpp"
#include "model/lookup.hpp"
#include "support/text.hpp"

namespace mb::link {
namespace {

/// A foreign key compares all its columns at once, so their order in its index does not matter.
enum class Order { kept, any };

/// Returns the name of an index that starts with these columns, or an empty string.
std::string serving_index(const SqlParser& parser, const Table& table, const Names& columns, Order order) {
  const auto serves = [&](const Names& indexed) {
    if (indexed.size() < columns.size()) return false;
    return order == Order::kept ? std::equal(columns.begin(), columns.end(), indexed.begin())
                                : std::is_permutation(columns.begin(), columns.end(), indexed.begin());
  };
  if (serves(table.primary_key.columns)) return table.primary_key.name;
  for (const auto* indexes : {&table.uniques, &table.indexes}) {
    for (const auto& [name, index] : *indexes) {
      if (serves(index.columns)) return name;
    }
  }
  for (const auto& [name, index] : table.sql_indexes) {
    if (serves(parser.parse_fragment(Fragment::index_definition, index.definition).value.leading_columns))
      return name;
  }
  return {};
}

void add_declared(SchemaBuilder& builder, const Record& record) {
  const TableDraft draft = builder.draft(record.table());
  for (const EntryColumn& column : record.entry.columns) {
    if (column.unique) builder.add_unique(draft, {column.name}, record.at(column.where));
    if (column.index) builder.add_index(draft, {column.name}, record.at(column.where));
  }
  for (const ColumnList& list : record.entry.uniques)
    builder.add_unique(draft, list.names, record.at(list.where), list.name);
  for (const ColumnList& list : record.entry.indexes)
    builder.add_index(draft, list.names, record.at(list.where), list.name);
  if (draft.table->audit == Audit::none) return;
  for (const char* column : {"created_at", "updated_at"}) builder.add_index(draft, {column}, record.at());
}

struct Need {
  ServedNeed served;
  Names columns;
};

/// Returns the columns that a `join` names on another table, or none after an error.
Names joined_columns(SchemaBuilder& builder, const ServedNeed& need, const Names& names) {
  const TableDraft draft = builder.draft(need.table);
  const auto record = builder.records.by_table.find(need.table);
  Names columns;
  for (const std::string& name : names) {
    Names found = record == builder.records.by_table.end() ? Names() : record->second->columns_named(name);
    if (found.empty() && find_column(*draft.table, name) != nullptr) found = {name};
    if (found.empty()) {
      builder.diagnostics.error(
          need.where,
          fmt::format("'mb::join' names '{}', which is neither a field nor a column of {}", name,
                      dotted(need.table)),
          suggest_column(draft, name));
      return {};
    }
    if (std::ranges::find_first_of(columns, found) != columns.end()) {
      builder.diagnostics.error(need.where, fmt::format("'mb::join' names '{}' twice", name),
                                "name each column once");
      return {};
    }
    columns.insert(columns.end(), found.begin(), found.end());
  }
  return columns;
}

std::vector<Need> gather_needs(SchemaBuilder& builder) {
  std::vector<Need> needs;
  std::optional<RecordFinder> finder;
  for (const Record& record : builder.records.all) {
    for (const IndexNeed& written : record.entry.needs) {
      Need need{{written.function, record.at(written.columns.where), record.table()}, written.columns.names};
      if (!written.table.empty()) {
        if (!finder) finder.emplace(builder.finder());
        const auto table = finder->find(record, {written.table, written.columns.where}, "join");
        if (!table) continue;
        need.served.table = *table;
        need.columns = joined_columns(builder, need.served, written.columns.names);
      }
      if (!need.columns.empty()) needs.push_back(std::move(need));
    }
  }
  return needs;
}

void serve(SchemaBuilder& builder, Need& need) {
  const TableDraft draft = builder.draft(need.served.table);
  need.served.index = serving_index(builder.dialect.parser(), *draft.table, need.columns, Order::kept);
  if (!need.served.index.empty()) return;
  if (is_stored(*draft.table)) {
    builder.add_index(draft, need.columns, need.served.where);
    need.served.index = index_name(draft.name.name, need.columns);
    return;
  }
  const bool view = draft.table->kind == TableKind::view;
  builder.diagnostics.warning(
      need.served.where,
      fmt::format("'{}' needs an index on ({}), and gets none: {} is {}", need.served.function,
                  join(need.columns, ", "), dotted(draft.name), view ? "a view" : "external"),
      view ? "name the table that holds the rows with mb::join"
           : "have the table's owner make the index, and remove the attribute");
}

void add_needed(SchemaBuilder& builder) {
  std::vector<Need> needs = gather_needs(builder);
  std::multimap<std::size_t, Need*, std::greater<>> longest_first;
  for (Need& need : needs) longest_first.emplace(need.columns.size(), &need);
  for (const auto& [length, need] : longest_first) serve(builder, *need);
  for (Need& need : needs) {
    if (!need.served.index.empty()) builder.desired.notes.needs.push_back(std::move(need.served));
  }
}

void index_foreign_keys(SchemaBuilder& builder, const TableDraft& draft) {
  std::multimap<std::size_t, const ForeignKey*, std::greater<>> longest_first;
  for (const auto& [name, key] : draft.table->foreign_keys) longest_first.emplace(key.columns.size(), &key);
  for (const auto& [length, key] : longest_first) {
    if (serving_index(builder.dialect.parser(), *draft.table, key->columns, Order::any).empty())
      builder.add_index(draft, key->columns, draft.notes->constraints.at(key->name));
  }
}

}  // namespace

void add_indexes(SchemaBuilder& builder) {
  for (const Record& record : builder.records.all) {
    if (record.is_stored()) add_declared(builder, record);
  }
  add_needed(builder);
  if (!builder.config.index_foreign_keys) return;
  for (const auto& [name, notes] : builder.desired.notes.tables) {
    const auto record = builder.records.by_table.find(name);
    const bool verbatim = record != builder.records.by_table.end() && record->second->entry.verbatim;
    if (!verbatim) index_foreign_keys(builder, builder.draft(name));
  }
}

}  // namespace mb::link
