// Renames take two rounds. First, each object whose name another is to have gets a spare name. Then
// everything that stays takes its new name. So chains, cycles and late drops need no order among them.

#include <fmt/format.h>

#include "diff/planning.hpp"
#include "model/constraints.hpp"
#include "model/lookup.hpp"
#include "model/naming.hpp"

namespace mb {
namespace {

using namespace change;

/// The names that tables, types, indexes and sequences take up in their schemas.
std::set<QualifiedName> schema_level_names(const SchemaSpec& spec) {
  std::set<QualifiedName> names;
  for (const auto& [name, type] : all_enums(spec)) names.insert(name);
  for (const auto& [name, table] : all_tables(spec)) {
    names.insert(name);
    for (const Constraint& constraint : constraints_of(*table)) {
      if (has_index(constraint.kind)) names.insert({name.schema, constraint.name});
    }
    for (const Column& column : table->columns) {
      if (column.generation != Generation::none)
        names.insert({name.schema, sequence_name(name.name, column.name)});
    }
  }
  return names;
}

class Renamer {
 public:
  explicit Renamer(Planning& planning)
      : planning_(planning),
        delta_(planning.delta),
        held_(schema_level_names(planning.before)),
        wanted_(schema_level_names(planning.after.spec)) {}

  void run() {
    for (const QualifiedName& name : delta_.dropped_tables) park_table(name);
    for (const QualifiedName& name : delta_.dropped_enums)
      planning_.temporary_names.tables_and_enums[name] = clear_enum(name, {});
    std::map<QualifiedName, QualifiedName> enums;
    for (const auto& [old, pair] : delta_.enums) enums[pair.name] = clear_enum(old, pair.name);
    std::vector<Pending> tables;
    for (const auto& [name, table] : delta_.tables) tables.push_back(clear_table(table));

    for (const auto& [name, current] : enums) {
      if (current != name)
        planning_.plan.add(RenameEnum{current, name}, {}, planning_.external_enums.contains(name));
    }
    for (const Pending& table : tables) finish_table(table);
  }

 private:
  /// A table between the two rounds, with the names that its parts have by now.
  struct Pending {
    const TablePair* pair = nullptr;
    QualifiedName name;
    std::vector<std::pair<std::string, std::string>> columns;
    std::vector<std::pair<std::string, const Constraint*>> constraints;
    std::vector<std::pair<std::string, std::string>> sequences;
  };

  /// `final` has no name when the object is to be dropped, and no schema when it does not move.
  bool is_in_the_way(const QualifiedName& now, const QualifiedName& final) const {
    if (now == final) return false;
    if (wanted_.contains(now)) return true;
    const QualifiedName moved{final.schema, now.name};
    return !final.schema.empty() && moved != now && moved != final &&
           (held_.contains(moved) || wanted_.contains(moved));
  }

  template <class IsTaken>
  static std::string spare_name(const std::string& name, IsTaken is_taken) {
    for (int count = 1;; ++count) {
      std::string spare = fit_name(count == 1 ? name + "_old" : fmt::format("{}_old{}", name, count));
      if (!is_taken(spare)) return spare;
    }
  }

  /// Returns the name that the object has after the first round.
  std::string cleared(const QualifiedName& now, const QualifiedName& final) {
    if (!is_in_the_way(now, final)) return now.name;
    std::string spare = spare_name(now.name, [&](const std::string& name) {
      return std::ranges::any_of(
          std::array{QualifiedName{now.schema, name}, QualifiedName{final.schema, name}},
          [&](const QualifiedName& one) { return held_.contains(one) || wanted_.contains(one); });
    });
    held_.insert({{now.schema, spare}, {final.schema, spare}});
    return spare;
  }

  QualifiedName clear_enum(const QualifiedName& name, const QualifiedName& final) {
    QualifiedName now{name.schema, cleared(name, final)};
    if (now != name)
      planning_.plan.add(RenameEnum{name, now}, {}, planning_.old_external_enums.contains(name));
    return now;
  }

  void rename_constraint(const QualifiedName& table, ConstraintKind kind, const std::string& from,
                         const std::string& to, bool external, const std::string* sql = nullptr) {
    const Constraint now = find_constraint(planning_.plan.table(table), kind, from).value();
    Constraint renamed = now;
    renamed.name = to;
    if (sql != nullptr) renamed.sql = *sql;
    if (renamed != now) planning_.plan.add(RenameConstraint{table, now, renamed}, {}, external || from == to);
  }

  void rename_sequence(const QualifiedName& sequence, const std::string& to, bool external) {
    if (sequence.name != to && !external) planning_.plan.add(RenameSequence{sequence, to});
  }

  void park_table(const QualifiedName& name) {
    const Table& table = *find_table(planning_.before, name);
    const bool external = table.kind == TableKind::external;
    for (const Constraint& one : constraints_of(table)) {
      if (has_index(one.kind))
        rename_constraint(name, one.kind, one.name, cleared({name.schema, one.name}, {}), external);
    }
    for (const Column& column : table.columns) {
      if (column.generation == Generation::none) continue;
      const QualifiedName sequence{name.schema, sequence_name(name.name, column.name)};
      rename_sequence(sequence, cleared(sequence, {}), external);
    }
    const QualifiedName& temporary_names =
        planning_.temporary_names.tables_and_enums[name] = {name.schema, cleared(name, {})};
    if (temporary_names != name) planning_.plan.add(RenameTable{name, temporary_names}, {}, external);
  }

  std::string clear_constraint(const TablePair& table, const Constraint& old, const std::string& final) {
    const auto is_declared = [&](const std::string& name) {
      return find_constraint(*table.after, old.kind, name).has_value();
    };
    std::string name = old.name;
    if (has_index(old.kind)) {
      name = cleared({table.old_name.schema, old.name}, {table.name.schema, final});
    } else if (old.name != final && is_declared(old.name)) {
      name = spare_name(old.name, [&](const std::string& spare) {
        return is_declared(spare) || find_constraint(*table.before, old.kind, spare);
      });
    }
    rename_constraint(table.old_name, old.kind, old.name, name, table.after->kind == TableKind::external);
    return name;
  }

  std::string clear_column(const TablePair& table, const Column& old, const std::string& final,
                           Pending& pending) {
    if (old.generation != Generation::none) {
      const QualifiedName sequence{table.old_name.schema, sequence_name(table.old_name.name, old.name)};
      const std::string target = final.empty() ? "" : sequence_name(table.name.name, final);
      const std::string now = cleared(sequence, {table.name.schema, target});
      rename_sequence(sequence, now, table.after->kind == TableKind::external);
      if (!final.empty() && table.column(final)->after->generation != Generation::none)
        pending.sequences.emplace_back(now, target);
    }
    const auto is_declared = [&](const std::string& name) {
      return find_column(*table.after, name) != nullptr;
    };
    if (old.name == final || !is_declared(old.name)) return old.name;
    std::string spare = spare_name(old.name, [&](const std::string& name) {
      return is_declared(name) || find_column(planning_.plan.table(table.old_name), name) != nullptr;
    });
    planning_.alter(table, RenameColumn{table.old_name, old.name, spare});
    return spare;
  }

  Pending clear_table(const TablePair& table) {
    Pending pending{&table};
    for (const ConstraintPair& pair : table.constraints) {
      if (!pair.rebuilt)
        pending.constraints.emplace_back(clear_constraint(table, pair.before, pair.after.name), &pair.after);
    }
    for (auto [at, end] = planning_.deferred_drops.equal_range(table.name); at != end; ++at) {
      const Constraint& old = at->second->stored;
      planning_.temporary_names.indexes[{table.name, old.name}] = clear_constraint(table, old, {});
    }
    for (const Column* column : table.dropped_columns) {
      planning_.temporary_names.columns[{table.name, column->name}] =
          clear_column(table, *column, {}, pending);
    }
    for (const ColumnPair& column : table.columns) {
      std::string now = clear_column(table, *column.before, column.after->name, pending);
      if (now != column.after->name) pending.columns.emplace_back(std::move(now), column.after->name);
    }
    pending.name = {table.old_name.schema, cleared(table.old_name, table.name)};
    if (pending.name != table.old_name) planning_.alter(table, RenameTable{table.old_name, pending.name});
    return pending;
  }

  void finish_table(const Pending& pending) {
    const TablePair& table = *pending.pair;
    const bool external = table.after->kind == TableKind::external;
    if (pending.name != table.name) planning_.alter(table, RenameTable{pending.name, table.name});
    for (const auto& [from, to] : pending.columns) planning_.alter(table, RenameColumn{table.name, from, to});
    for (const auto& [from, to] : pending.constraints)
      rename_constraint(table.name, to->kind, from, to->name, external, &to->sql);
    for (const auto& [from, to] : pending.sequences) rename_sequence({table.name.schema, from}, to, external);
  }

  Planning& planning_;
  const Delta& delta_;
  std::set<QualifiedName> held_;
  std::set<QualifiedName> wanted_;
};

template <class Key, class Value>
Value found_or(const std::map<Key, Value>& map, const Key& key, const Value& otherwise) {
  const auto found = map.find(key);
  return found == map.end() ? otherwise : found->second;
}

}  // namespace

QualifiedName TemporaryNames::object(const QualifiedName& old_name) const {
  return found_or(tables_and_enums, old_name, old_name);
}

std::string TemporaryNames::column(const QualifiedName& table, const std::string& old_name) const {
  return found_or(columns, {table, old_name}, old_name);
}

std::string TemporaryNames::index(const QualifiedName& table, const std::string& old_name) const {
  return found_or(indexes, {table, old_name}, old_name);
}

void plan_renames(Planning& planning) { Renamer(planning).run(); }

}  // namespace mb
