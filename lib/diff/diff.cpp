#include "diff/diff.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "diff/consent.hpp"
#include "diff/flattening.hpp"
#include "diff/plan.hpp"
#include "diff/stale_sql.hpp"
#include "diff/state.hpp"
#include "diff/unused_intent.hpp"
#include "model/lookup.hpp"

namespace mb {
namespace {

bool has_renames(const Notes& notes) {
  const auto renamed = [](const auto& named) { return !named.second.former_names.empty(); };
  const auto column_renames = [&](const auto& column) {
    return renamed(column) || std::ranges::any_of(column.second.parts, [&](const auto& parts) {
             return std::ranges::any_of(parts.second, renamed);
           });
  };
  return std::ranges::any_of(notes.tables,
                             [&](const auto& table) {
                               return renamed(table) ||
                                      std::ranges::any_of(table.second.columns, column_renames) ||
                                      std::ranges::any_of(table.second.labels, renamed);
                             }) ||
         std::ranges::any_of(notes.enums, [&](const auto& type) {
           return renamed(type) || std::ranges::any_of(type.second.labels, renamed);
         });
}

/// Calls `visit` for each column that has a shape in only one of the two schemas, under the same name.
template <class Spec, class Visit>
void for_each_lone_shape(const SchemaSpec& before, Spec& after, Visit visit) {
  for (auto& [schema_name, schema] : after.schemas) {
    for (auto& [name, table] : schema.tables) {
      const Table* old_table = find_table(before, {schema_name, name});
      for (auto& column : table.columns) {
        const Column* old = old_table != nullptr ? find_column(*old_table, column.name) : nullptr;
        if (old != nullptr && old->shape.has_value() != column.shape.has_value())
          visit(QualifiedName{schema_name, name}, *old, column);
      }
    }
  }
}

/// This ignores shapes that only one side has, as when an earlier mb wrote the snapshot.
bool is_unchanged(const Dialect& dialect, const SchemaSpec& before, const DesiredSchema& after) {
  bool has_lone_shapes = false;
  for_each_lone_shape(before, after.spec,
                      [&](const auto&, const auto&, const auto&) { has_lone_shapes = true; });
  if (!has_lone_shapes) return !has_renames(after.notes) && equivalent(dialect, before, after.spec);
  DesiredSchema plain = after;
  for_each_lone_shape(before, plain.spec,
                      [](const auto&, const Column& old, Column& column) { column.shape = old.shape; });
  if (!equivalent(dialect, before, plain.spec)) return false;
  // Two fields that swap names leave the schema equal, and must still be reported.
  Diagnostics found;
  compare(dialect, before, plain, match_names(before, plain, found), found);
  return !found.failed();
}

/// With no earlier shape, mb cannot tell whether such an attribute has acted, and so waits to be asked.
void warn_of_waiting_renames(const SchemaSpec& before, const DesiredSchema& after, Diagnostics& diagnostics) {
  for_each_lone_shape(
      before, after.spec, [&](const QualifiedName& table, const Column& old, const Column& column) {
        for (const auto& [path, parts] :
             notes_of(notes_of(after.notes.tables, table).columns, column.name).parts) {
          for (const auto& [name, notes] : parts) {
            if (old.shape || (notes.former_names.empty() && notes.replaces.empty())) continue;
            diagnostics.warning(
                notes.former_names.empty() ? notes.replaces[0].where : notes.former_names[0].where,
                fmt::format("this attribute has no effect yet: the snapshot lacks the shape of {}.{}",
                            dotted(table), column.name),
                "`mb generate --record` records it, and gives the stored values the new name; so does the "
                "next migration");
          }
        }
      });
}

void make_manual(Diff& diff) {
  if (diff.steps.empty()) return;
  ChangeList all{.manual = true};
  for (ChangeList& step : diff.steps) std::ranges::move(step.changes, std::back_inserter(all.changes));
  diff.steps = {std::move(all)};
}

}  // namespace

Diff plan_changes(const Dialect& dialect, const SchemaSpec& before, const DesiredSchema& after,
                  const DiffOptions& options, Diagnostics& diagnostics, const DiffContext& context) {
  const auto& [stored_place, history, all_hazards] = context;
  const auto check_consent = [&](const std::vector<Hazard>& hazards) {
    if (all_hazards == nullptr) return refuse_unused_names(options.consent, hazards);
    all_hazards->insert(all_hazards->end(), hazards.begin(), hazards.end());
  };
  // No change is the usual case, on every commit, so it has a short cut.
  if (!options.record && is_unchanged(dialect, before, after)) {
    check_consent({});
    if (!options.manual) {
      warn_of_unused_intent(dialect.parser(), before, after, nullptr, {}, history, diagnostics);
      warn_of_waiting_renames(before, after, diagnostics);
    }
    return {{}, before};
  }
  const Delta delta = compare(dialect, before, after, match_names(before, after, diagnostics), diagnostics);
  diagnostics.throw_if_failed();
  report_stale_sql(before, after, delta, diagnostics);
  diagnostics.throw_if_failed();
  const std::optional<DesiredSchema> filled = with_copied_members(before, after, delta);
  const bool online = options.online && !options.manual && dialect.capabilities().online_changes;
  Plan plan = dialect.plan({before, filled ? *filled : after, delta, {.online = online}, stored_place});
  check_consent(plan.hazards);
  if (options.manual) {
    make_manual(plan.diff);
    return std::move(plan.diff);
  }

  std::vector<Diagnostic> blocked;
  for (const std::vector<Refusal>* refusals : {&delta.refusals, &delta.impossible}) {
    for (const Refusal& refusal : *refusals) {
      const TableNotes& notes = notes_of(after.notes.tables, refusal.table);
      const Location& own = notes_of(notes.columns, refusal.column).where;
      blocked.push_back({own.file.empty() ? notes.where : own, "refused: " + refusal.problem,
                         refusal.way + "\nor write the SQL yourself: mb generate --manual"});
    }
  }
  warn_of_unused_intent(dialect.parser(), before, after, &delta, plan.diff.steps, history, diagnostics);
  const auto is_destructive = [](const Hazard& hazard) { return hazard.risk == Risk::destructive; };
  std::ranges::move(find_blocked(options.consent, plan.hazards, is_destructive, "mb generate"),
                    std::back_inserter(blocked));
  if (!blocked.empty()) throw Error(std::move(blocked), Exit::blocked);

  for (Hazard& hazard : plan.hazards) {
    if (hazard.risk == Risk::safe) continue;
    diagnostics
        .warning(
            std::move(hazard.where), "this " + hazard.text,
            is_destructive(hazard) ? "make sure of a backup before it is pushed" : std::move(hazard.remedy))
        .code = code_name(hazard.code);
  }
  return std::move(plan.diff);
}

std::vector<std::string> unrecorded_shapes(const SchemaSpec& before, const SchemaSpec& after) {
  std::vector<std::string> names;
  for_each_lone_shape(before, after,
                      [&](const QualifiedName& table, const Column& old, const Column& column) {
                        if (!old.shape) names.push_back(dotted(table) + "." + column.name);
                      });
  return names;
}

}  // namespace mb
