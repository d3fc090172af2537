// Which constraints and views stay, and which stand in the way of other changes.

#include <algorithm>
#include <functional>

#include "diff/delta.hpp"
#include "diff/state.hpp"
#include "model/constraints.hpp"
#include "model/literal.hpp"
#include "model/lookup.hpp"

namespace mb {
namespace {

bool rename_all(std::vector<std::string>& columns, const TablePair& table) {
  for (std::string& column : columns) {
    const auto found = table.column_names.find(column);
    if (found == table.column_names.end()) return false;
    column = found->second;
  }
  return true;
}

bool same_definition(const SqlParser& parser, Constraint a, const Constraint& b) {
  if (a.kind != b.kind || (a.sql != b.sql && !parser.same_sql(a.sql, b.sql))) return false;
  a.name = b.name;
  a.sql = b.sql;
  return a == b;
}

void pair_constraints(TablePair& table, const Delta& delta) {
  for (const Constraint& stored : constraints_of(*table.before)) {
    table.dropped_constraints.push_back({stored, translate(stored, &table, delta)});
  }
  table.added_constraints = constraints_of(*table.after);
  for (const bool by_name : {true, false}) {
    std::erase_if(table.added_constraints, [&](const Constraint& declared) {
      const auto twin = std::ranges::find_if(table.dropped_constraints, [&](const OldConstraint& old) {
        return (!by_name || old.stored.name == declared.name) && old.translated &&
               same_definition(delta.parser(), *old.translated, declared);
      });
      if (twin == table.dropped_constraints.end()) return false;
      table.constraints.push_back({twin->stored, declared});
      table.dropped_constraints.erase(twin);
      return true;
    });
  }
}

bool names_a_moved_label(const std::string& sql, const ColumnPair& column) {
  return column.relabelling &&
         std::ranges::any_of(column.relabelling->labels.moves, [&](const LabelMove& move) {
           return sql.find(text_literal(move.from)) != std::string::npos;
         });
}

bool drops_key(const TablePair& table, const std::vector<std::string>& columns) {
  return std::ranges::any_of(table.dropped_constraints, [&](const OldConstraint& old) {
    return has_index(old.stored.kind) && old.stored.kind != ConstraintKind::index &&
           same_columns(old.stored.columns, columns);
  });
}

bool is_in_the_way(const ConstraintPair& pair, const TablePair& table, const Delta& delta) {
  const Constraint& now = pair.after;
  if (now.kind == ConstraintKind::foreign_key) {
    const TablePair& target = delta.tables.at(now.target);
    return std::ranges::any_of(now.columns,
                               [&](const std::string& column) { return table.converts(column); }) ||
           std::ranges::any_of(now.target_columns,
                               [&](const std::string& column) { return target.converts(column); }) ||
           drops_key(target, pair.before.target_columns);
  }
  // The server keeps SQL as it parsed it for the old types and labels. Parsed again, it means what its text
  // says.
  const auto is_touched = [&](const ColumnPair& column) {
    return column.conversion || names_a_moved_label(now.sql, column);
  };
  if (now.sql.empty() || std::ranges::none_of(table.columns, is_touched)) return false;
  return std::ranges::any_of(columns_used_by(delta.parser(), now), [&](const std::string& name) {
    return table.column(name) != nullptr && is_touched(*table.column(name));
  });
}

bool disturbs(const SqlParser& parser, const TablePair* table, const Table& view) {
  if (table == nullptr || table->name != table->old_name ||
      drops_key(*table, table->before->primary_key.columns))
    return true;
  return std::ranges::any_of(
             table->dropped_columns,
             [&](const Column* column) { return parser.query_may_use(view.query, column->name); }) ||
         std::ranges::any_of(table->columns, [&](const ColumnPair& column) {
           const bool changes = column.conversion || column.before->name != column.after->name ||
                                names_a_moved_label(view.query, column);
           // The query may use the new name too, for something else, and that could then be taken for this
           // column.
           return changes && (parser.query_may_use(view.query, column.before->name) ||
                              parser.query_may_use(view.query, column.after->name));
         });
}

bool loses_a_type(const Table& view, const Delta& delta) {
  const auto is_lost = [&](const Column& column) {
    return is_enum(column.domain) &&
           notes_of(delta.enums, enum_of(column.domain)).name != enum_of(column.domain);
  };
  return std::ranges::any_of(view.columns, is_lost) ||
         std::ranges::any_of(delta.dropped_enums, [&](const QualifiedName& type) {
           return view.query.find(type.name) != std::string::npos;
         });
}

/// Returns each view after the views that it reads.
std::vector<QualifiedName> views_in_order(const SchemaSpec& spec) {
  std::vector<QualifiedName> order;
  std::set<QualifiedName> seen;
  const std::function<void(const QualifiedName&)> visit = [&](const QualifiedName& name) {
    const Table* view = find_table(spec, name);
    if (view == nullptr || view->kind != TableKind::view || !seen.insert(name).second) return;
    for (const QualifiedName& read : view->reads) visit(read);
    order.push_back(name);
  };
  for (const auto& [name, table] : all_tables(spec)) visit(name);
  return order;
}

}  // namespace

std::optional<Constraint> translate(const Constraint& stored, const TablePair* owner, const Delta& delta) {
  Constraint translated = stored;
  if (owner != nullptr && !rename_all(translated.columns, *owner)) return std::nullopt;
  if (stored.kind == ConstraintKind::foreign_key) {
    const TablePair* target = delta.by_old_name(stored.target);
    if (target == nullptr || !rename_all(translated.target_columns, *target)) return std::nullopt;
    translated.target = target->name;
  }
  if (owner == nullptr || stored.sql.empty()) return translated;
  std::map<std::string, std::string> renames = owner->column_names;
  std::erase_if(renames, [](const auto& names) { return names.first == names.second; });
  if (!owner->dropped_columns.empty()) {
    for (const std::string& name : columns_used_by(delta.parser(), stored)) {
      if (find_column(*owner->before, name) != nullptr && !owner->column_names.contains(name))
        return std::nullopt;
    }
  }
  if (!renames.empty())
    translated.sql = delta.parser().rename_columns(fragment_of(stored), stored.sql, renames);
  return translated;
}

void compare_constraints(Delta& delta) {
  for (auto& [name, table] : delta.tables) pair_constraints(table, delta);
  for (auto& [name, table] : delta.tables) {
    for (ConstraintPair& pair : table.constraints) pair.rebuilt = is_in_the_way(pair, table, delta);
  }
}

void compare_views(const SchemaSpec& before, const SchemaSpec& after, Delta& delta) {
  std::set<QualifiedName> kept;
  for (const QualifiedName& name : views_in_order(before)) {
    const Table& view = *find_table(before, name);
    const Table* declared = find_table(after, name);
    const bool disturbed = std::ranges::any_of(view.reads, [&](const QualifiedName& read) {
      return !kept.contains(read) && disturbs(delta.parser(), delta.by_old_name(read), view);
    });
    if (declared != nullptr && before.default_schema == after.default_schema &&
        equivalent(*delta.dialect, *declared, view) && !disturbed && !loses_a_type(view, delta)) {
      kept.insert(name);
    } else {
      delta.dropped_views.push_back(name);
    }
  }
  std::ranges::reverse(delta.dropped_views);
  for (const QualifiedName& name : views_in_order(after)) {
    if (!kept.contains(name)) delta.created_views.push_back(name);
  }
}

}  // namespace mb
