#include "diff/delta.hpp"

#include <algorithm>

#include "model/lookup.hpp"

namespace mb {
namespace {

TablePair pair_table(const Table& before, const Table& after,
                     const std::map<std::string, std::string>& old_names) {
  TablePair pair{.before = &before, .after = &after};
  for (const Column& column : after.columns) {
    if (const auto old = old_names.find(column.name); old != old_names.end()) {
      pair.columns.push_back({find_column(before, old->second), &column});
      pair.column_names[old->second] = column.name;
    } else {
      pair.added_columns.push_back(&column);
    }
  }
  for (const Column& column : before.columns) {
    if (!pair.column_names.contains(column.name)) pair.dropped_columns.push_back(&column);
  }
  return pair;
}

}  // namespace

const ColumnPair* TablePair::column(const std::string& name) const {
  const auto found =
      std::ranges::find_if(columns, [&](const ColumnPair& pair) { return pair.after->name == name; });
  return found == columns.end() ? nullptr : &*found;
}

bool TablePair::converts(const std::string& name) const {
  const ColumnPair* pair = column(name);
  return pair != nullptr && pair->conversion;
}

const TablePair* Delta::by_old_name(const QualifiedName& old_name) const {
  const auto found = table_names.find(old_name);
  return found == table_names.end() ? nullptr : &tables.at(found->second);
}

bool same_columns(std::vector<std::string> a, std::vector<std::string> b) {
  std::ranges::sort(a);
  std::ranges::sort(b);
  return a == b;
}

Delta compare(const Dialect& dialect, const SchemaSpec& before, const DesiredSchema& after, Matching matching,
              Diagnostics& diagnostics) {
  Delta delta{&dialect};
  for (const auto& [name, old] : matching.tables) delta.table_names[old] = name;
  find_relinks(before, after.spec, matching, delta);
  for (const auto& [name, table] : all_tables(after.spec)) {
    if (const auto old = matching.tables.find(name); old != matching.tables.end()) {
      TablePair& pair = delta.tables[name] =
          pair_table(*find_table(before, old->second), *table, matching.columns[name]);
      pair.old_name = old->second;
      pair.name = name;
    } else if (table->kind != TableKind::view) {
      delta.created_tables.push_back(name);
    }
  }
  for (const auto& [name, table] : all_tables(before)) {
    if (table->kind != TableKind::view && !delta.table_names.contains(name))
      delta.dropped_tables.push_back(name);
  }
  compare_columns(before, after, matching, delta, diagnostics);
  compare_constraints(delta);
  find_link_moves(before, after.spec, delta);
  compare_views(before, after.spec, delta);
  return delta;
}

}  // namespace mb
