#include <algorithm>

#include "diff/planning.hpp"
#include "model/constraints.hpp"
#include "model/lookup.hpp"
#include "sql/quote.hpp"
#include "sql/type_rules.hpp"
#include "support/ranges.hpp"

namespace mb {
namespace {

using namespace change;
using enum ConstraintKind;

/// The tables that foreign keys point at, with the columns, sorted.
using Referred = std::set<std::pair<QualifiedName, std::vector<std::string>>>;

Referred referred_keys(const SchemaSpec& spec) {
  Referred referred;
  for (const auto& [name, table] : all_tables(spec)) {
    for (const auto& [key_name, key] : table->foreign_keys)
      referred.emplace(key.target, sorted(key.target_columns));
  }
  return referred;
}

bool is_rewritten(const TablePair& table) {
  return std::ranges::any_of(table.columns,
                             [](const ColumnPair& column) { return column.conversion.has_value(); });
}

/// The old key can stay until the new one is built beside it.
bool can_swap_key(const TablePair& table, const OldConstraint& old, const Referred& old_referred,
                  const Referred& referred) {
  const std::vector<std::string>& key = table.after->primary_key.columns;
  return old.translated && !key.empty() && !is_rewritten(table) &&
         !referred.contains({table.name, sorted(key)}) &&
         !old_referred.contains({table.old_name, sorted(old.stored.columns)}) &&
         std::ranges::none_of(old.translated->columns,
                              [&](const std::string& name) { return table.column(name)->after->nullable; });
}

bool lingers(const Planning& planning, const TablePair& table, const OldConstraint& old,
             const Referred& old_referred, const Referred& referred) {
  if (!planning.is_online(table)) return false;
  if (old.stored.kind == primary_key) return can_swap_key(table, old, old_referred, referred);
  // A unique stays as well, so that duplicates cannot slip in before its replacement is built.
  if (old.stored.kind == unique) {
    return old.translated && !is_rewritten(table) &&
           std::ranges::any_of(table.added_constraints, [](const Constraint& added) {
             return added.kind == unique || added.kind == unique_sql_index || added.kind == primary_key;
           });
  }
  // SQL that was parsed for the old types may not survive a conversion.
  return is_plain_index(old.stored.kind) && (old.stored.sql.empty() || !is_rewritten(table));
}

class ConstraintAdder {
 public:
  explicit ConstraintAdder(Planning& planning)
      : planning_(planning),
        later_(planning.phases),
        referred_(planning.mode.online ? referred_keys(planning.after.spec) : Referred()) {}

  void add_all(bool foreign_keys) {
    const auto is_due = [&](const Constraint& constraint) {
      return (constraint.kind == foreign_key) == foreign_keys;
    };
    for (const QualifiedName& name : planning_.delta.created_tables) {
      for (const Constraint& constraint : constraints_of(*find_table(planning_.after.spec, name))) {
        if (is_due(constraint)) add_to_new_table(name, constraint);
      }
    }
    for (const auto& [name, table] : planning_.delta.tables) {
      for (const Constraint& constraint : table.added_constraints) {
        if (is_due(constraint)) add(table, constraint, predecessor_of(table, constraint));
      }
      for (const ConstraintPair& pair : table.constraints) {
        if (pair.rebuilt && is_due(pair.after))
          add(table, pair.after, Predecessor{table.old_name, pair.before.name, true});
      }
    }
  }

 private:
  void add_to_new_table(const QualifiedName& name, const Constraint& constraint) {
    const Table& table = planning_.plan.table(name);
    if (find_constraint(table, constraint.kind, constraint.name)) return;
    const bool external = table.kind == TableKind::external;
    if (!planning_.mode.online || external || constraint.kind != foreign_key) {
      return planning_.plan.add(AddConstraint{name, constraint}, {}, external);
    }
    planning_.plan.add(AddConstraint{name, constraint, Method::not_valid});
    // Checking a new table takes no time, unless links were copied into it.
    if (planning_.delta.link_moves.empty()) {
      planning_.plan.add(ValidateConstraint{name, constraint});
    } else {
      later_.validations.push_back({ValidateConstraint{name, constraint}});
    }
  }

  bool must_build_now(const TablePair& table, const Constraint& constraint, bool rebuilt) const {
    // While a unique index is missing, duplicates could slip in; and a foreign key cannot be added before its
    // target is.
    if (rebuilt) return constraint.kind == unique_sql_index;
    if (constraint.kind != primary_key && constraint.kind != unique) return false;
    if (referred_.contains({table.name, sorted(constraint.columns)})) return true;
    const bool lost_its_key = !table.before->primary_key.columns.empty() &&
                              planning_.plan.table(table.name).primary_key.columns.empty();
    return constraint.kind == primary_key && lost_its_key;
  }

  /// Returns the dropped constraint that the added one replaces: a foreign key on the same columns, or SQL of
  /// the same name.
  std::optional<Predecessor> predecessor_of(const TablePair& table, const Constraint& added) const {
    for (const OldConstraint& old : table.dropped_constraints) {
      if (!old.translated || old.stored.kind != added.kind ||
          (planning_.is_online(table) && has_index(added.kind)))
        continue;
      const bool is_edit = added.kind == foreign_key
                               ? old.translated->columns == added.columns &&
                                     old.translated->target == added.target &&
                                     old.translated->target_columns == added.target_columns
                               : !added.sql.empty() && old.stored.name == added.name;
      if (is_edit) return Predecessor{table.old_name, old.stored.name};
    }
    return std::nullopt;
  }

  void add(const TablePair& table, const Constraint& constraint,
           const std::optional<Predecessor>& predecessor) {
    const bool rebuilt = predecessor && predecessor->unchanged;
    Method method = has_index(constraint.kind) ? Method::concurrently : Method::not_valid;
    if (!planning_.is_online(table) || must_build_now(table, constraint, rebuilt)) method = Method::direct;
    // A constraint that is only put back is covered by the warning for the change that it blocked.
    Hazard hazard = rebuilt ? Hazard() : planning_.hazards.added_constraint(table, constraint, method);
    if (method != Method::concurrently) {
      planning_.alter(table, AddConstraint{table.name, constraint, method, predecessor}, std::move(hazard));
      if (method == Method::not_valid)
        later_.validations.push_back({ValidateConstraint{table.name, constraint}});
      return;
    }
    Constraint built = constraint;
    if (!is_plain_index(constraint.kind)) {
      built = {unique_sql_index, constraint.name, {}, "(" + quote_list(constraint.columns) + ")"};
      later_.finishes.push_back({AddConstraint{table.name, constraint, Method::from_index}});
    }
    later_.index_builds.push_back({AddConstraint{table.name, built, method}, std::move(hazard)});
    later_.validations.push_back({ValidateConstraint{table.name, built}});
  }

  Planning& planning_;
  OnlinePhases& later_;
  Referred referred_;
};

}  // namespace

void plan_constraint_drops(Planning& planning) {
  const Referred old_referred = planning.mode.online ? referred_keys(planning.before) : Referred();
  const Referred referred = planning.mode.online ? referred_keys(planning.after.spec) : Referred();
  for (const QualifiedName& name : planning.delta.dropped_tables) {
    const Table& table = *find_table(planning.before, name);
    for (const auto& [key_name, key] : table.foreign_keys) {
      planning.plan.add(DropConstraint{name, as_constraint(key)}, {.names = {dotted(name) + "." + key_name}},
                        table.kind == TableKind::external);
    }
  }
  // Foreign keys go first, as they need the keys that they point at.
  for (const bool foreign_keys : {true, false}) {
    for (const auto& [name, table] : planning.delta.tables) {
      for (const OldConstraint& old : table.dropped_constraints) {
        if ((old.stored.kind == foreign_key) != foreign_keys) continue;
        if (lingers(planning, table, old, old_referred, referred)) {
          planning.deferred_drops.emplace(name, &old);
        } else {
          planning.alter(table, DropConstraint{table.old_name, old.stored},
                         planning.hazards.dropped_constraint(table, old));
        }
      }
      for (const ConstraintPair& pair : table.constraints) {
        if (pair.rebuilt && (pair.before.kind == foreign_key) == foreign_keys) {
          planning.alter(table, DropConstraint{table.old_name, pair.before, Method::direct, true});
        }
      }
    }
  }
}

void plan_constraint_additions(Planning& planning) {
  ConstraintAdder adder(planning);
  adder.add_all(false);
  adder.add_all(true);
}

void plan_deferred_drops(Planning& planning) {
  std::vector<DeferredChange> keys;
  for (const auto& [name, old] : planning.deferred_drops) {
    const TablePair& table = planning.delta.tables.at(name);
    const Constraint now = find_constraint(planning.plan.table(name), old->stored.kind,
                                           planning.temporary_names.index(name, old->stored.name))
                               .value();
    Hazard hazard = planning.hazards.dropped_constraint(table, *old);
    if (!old->translated) {
      // Dropping the column drops this too, so it needs no SQL.
      planning.plan.add(DropConstraint{name, now}, std::move(hazard), true);
    } else if (is_plain_index(now.kind)) {
      planning.phases.index_drops.push_back(
          {DropConstraint{name, now, Method::concurrently}, std::move(hazard)});
    } else {
      keys.push_back({DropConstraint{name, now}, std::move(hazard)});
    }
  }
  std::vector<DeferredChange>& finishes = planning.phases.finishes;
  finishes.insert(finishes.begin(), keys.begin(), keys.end());
}

}  // namespace mb
