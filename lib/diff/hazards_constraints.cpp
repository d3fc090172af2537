// The hazards of a key, an index or a constraint that is added or dropped.

#include <fmt/format.h>

#include <algorithm>

#include "diff/hazards.hpp"
#include "model/constraints.hpp"
#include "model/lookup.hpp"
#include "sql/quote.hpp"
#include "support/ranges.hpp"
#include "support/text.hpp"

namespace mb {

using enum ConstraintKind;

Hazard HazardAnalyzer::dropped_constraint(const TablePair& table, const OldConstraint& old) const {
  const Constraint& stored = old.stored;
  Hazard hazard{.where = place_of(table.name), .names = names_of(table, stored.name)};
  const auto is_replaced = [&](std::initializer_list<ConstraintKind> kinds) {
    return old.translated && std::ranges::any_of(constraints_of(*table.after), [&](const Constraint& other) {
             return holds(kinds, other.kind) && other.target == old.translated->target &&
                    same_columns(other.columns, old.translated->columns) &&
                    same_columns(other.target_columns, old.translated->target_columns);
           });
  };
  // The consent for a dropped or replaced object also covers the constraints that depend on it.
  bool is_covered = !old.translated;
  if (stored.kind == foreign_key && stored.columns.size() == 1 &&
      table.column_names.contains(stored.columns[0])) {
    const ColumnPair& column = *table.column(table.column_names.at(stored.columns[0]));
    if (find_table(before_, stored.target)->kind == TableKind::lookup)
      is_covered = column.relabelling.has_value();
    if (find_table(before_, stored.target)->kind == TableKind::external) is_covered = false;
  }
  const bool replaced = stored.kind == foreign_key ? is_replaced({foreign_key})
                        : stored.kind == unique    ? is_replaced({unique, primary_key})
                                                   : stored.kind == primary_key && is_replaced({primary_key});
  if (is_covered || replaced) return hazard;

  const std::string what = fmt::format("the {} {}", kind_words(stored.kind), hazard.names[0]);
  const bool is_rewritten =
      !stored.sql.empty() && std::ranges::any_of(constraints_of(*table.after), [&](const Constraint& other) {
        return other.kind == stored.kind && other.name == stored.name;
      });
  if (is_rewritten && stored.kind != unique_sql_index) {
    return {Risk::hazard,
            HazardCode::redefines_constraint,
            fmt::format("drops {}, to add it again as it is now written", what),
            "check that the new text still does what the old one was for",
            hazard.where,
            hazard.names};
  }
  if (stored.kind == index || stored.kind == sql_index) {
    return {Risk::hazard,
            HazardCode::drops_index,
            fmt::format("drops {}, so queries that use it may slow down", what),
            stored.kind == index ? "check that nothing needs it, or bring back the [[mb::index]] or "
                                   "[[mb::query]] that asked for it"
                                 : "check that nothing needs it, or bring back its [[mb::index_sql]]",
            hazard.where,
            hazard.names};
  }
  if (stored.kind == check) {
    return {Risk::hazard,
            HazardCode::drops_check,
            fmt::format("drops {}, so rows that break it can be written", what),
            "bring back its [[mb::check]] if it is still wanted",
            hazard.where,
            hazard.names};
  }
  hazard.set(Risk::destructive, stored.kind == primary_key   ? HazardCode::drops_primary_key
                                : stored.kind == foreign_key ? HazardCode::drops_foreign_key
                                                             : HazardCode::drops_unique);
  append_names(hazard.names, {dotted(table.name), dotted(table.old_name)});
  for (const std::string& column : stored.columns)
    append_names(hazard.names, names_of(table, column, notes_of(table.column_names, column)));
  if (old.translated && old.translated->columns.size() == 1)
    hazard.where = place_of(table.name, old.translated->columns[0]);
  if (stored.kind == primary_key) {
    hazard.text = fmt::format("changes the key of {} from ({}) to ({}), by dropping {}", dotted(table.name),
                              join(stored.columns, ", "), join(table.after->primary_key.columns, ", "), what);
    hazard.remedy = "to keep the key, mark its old fields with [[mb::primary_key]]";
  } else if (stored.kind == foreign_key) {
    hazard.text = fmt::format("drops {}, so rows may come to point at nothing", what);
    hazard.remedy = "to keep it, make the field a reference to that record again";
    if (find_table(before_, stored.target)->kind == TableKind::external &&
        find_table(after_.spec, stored.target) == nullptr) {
      hazard.remedy += fmt::format("\nif its external record is still there, give that the table's name: {}",
                                   attribute_text("name", stored.target.name));
    }
  } else if (is_rewritten) {
    hazard.text = fmt::format(
        "drops {} to add it again as it is now written, which may let in duplicates that it kept out", what);
    hazard.remedy = "to keep it as it was, restore the text of its [[mb::unique_sql]]";
  } else {
    hazard.text = fmt::format("drops {}, so duplicates can be written", what);
    hazard.remedy =
        fmt::format("to keep it, bring back its [[mb::{}]]", stored.kind == unique ? "unique" : "unique_sql");
  }
  return hazard;
}

Hazard HazardAnalyzer::added_constraint(const TablePair& table, const Constraint& added,
                                        change::Method method) const {
  const Location& own = notes_of(notes_of(after_.notes.tables, table.name).constraints, added.name);
  Hazard hazard{.risk = Risk::hazard,
                .code = added.kind == index || added.kind == sql_index ? HazardCode::builds_index
                                                                       : HazardCode::adds_constraint,
                .where = own.file.empty() ? place_of(table.name) : own,
                .names = names_of(table, added.name)};
  const bool uniqueness = added.kind == unique || added.kind == primary_key || added.kind == unique_sql_index;
  std::string failure;
  if (uniqueness) failure = "fails if the table holds duplicates, and ";
  if (added.kind == check) failure = "fails if a row breaks it, and ";
  if (added.kind == foreign_key) failure = "fails if a row points at nothing, and ";
  std::string cost =
      has_index(added.kind) ? "blocks writes while it is built" : "blocks writes while every row is checked";
  if (method == change::Method::concurrently)
    cost = "is built outside a transaction, after those that are open have ended";
  if (method == change::Method::not_valid)
    cost = "holds for new rows from now on; a later file checks the others";
  hazard.text =
      fmt::format("adds the {} {}, which {}{}", kind_words(added.kind), hazard.names[0], failure, cost);

  for (const OldConstraint& old : table.dropped_constraints) {
    if (added.kind != foreign_key || !old.translated || old.translated->target != added.target ||
        old.translated->columns != added.columns || old.stored.on_delete == added.on_delete) {
      continue;
    }
    hazard.text =
        fmt::format("changes on_delete of {} from {} to {}, which changes what deleting from {} does, and {}",
                    hazard.names[0], action_name(old.stored.on_delete), action_name(added.on_delete),
                    dotted(added.target), cost);
    hazard.code = HazardCode::changes_on_delete;
    failure.clear();
  }
  std::vector<std::string> remedies;
  if (!failure.empty()) remedies.emplace_back("`mb db push --dry-run` tries it on the real rows");
  if (uniqueness && !added.columns.empty()) {
    remedies.push_back(fmt::format("to find duplicates: SELECT {0} FROM {1} GROUP BY {0} HAVING count(*) > 1",
                                   quote_list(added.columns),
                                   delta_.dialect->relation_sql(table.name, default_schema_of(after_.spec))));
  }
  remedies.push_back(online_ && method != change::Method::direct
                         ? "if that file fails, mend the cause and push again"
                         : lock_remedy(true));
  hazard.remedy = join(remedies, "\n");
  return hazard;
}

}  // namespace mb
