#include "diff/diff.hpp"

#include <algorithm>

#include "diff/consent.hpp"
#include "diff/planning.hpp"

namespace mb {
namespace {

bool has_renames(const Notes& notes) {
  const auto renamed = [](const auto& named) { return !named.second.former_names.empty(); };
  return std::ranges::any_of(notes.tables,
                             [&](const auto& table) {
                               return renamed(table) || std::ranges::any_of(table.second.columns, renamed) ||
                                      std::ranges::any_of(table.second.labels, renamed);
                             }) ||
         std::ranges::any_of(notes.enums, [&](const auto& type) {
           return renamed(type) || std::ranges::any_of(type.second.labels, renamed);
         });
}

void make_manual(Diff& diff) {
  if (diff.steps.empty()) return;
  ChangeList all{.manual = true};
  for (ChangeList& step : diff.steps) std::ranges::move(step.changes, std::back_inserter(all.changes));
  diff.steps = {std::move(all)};
}

}  // namespace

Diff plan_changes(const SchemaSpec& before, const Linked& after, const DiffOptions& options,
                  Diagnostics& diagnostics, const StoredPlace& stored_place) {
  // The usual case, on every commit.
  if (!has_renames(after.notes) && equivalent(before, after.spec)) {
    refuse_unused_names(options.consent, {});
    return {{}, before};
  }
  const Delta delta = compare(before, after, match_names(before, after, diagnostics), diagnostics);
  diagnostics.throw_if_failed();
  Plan plan = make_plan(before, after, delta, {.online = options.online && !options.manual}, stored_place);
  refuse_unused_names(options.consent, plan.concerns);
  if (options.manual) {
    make_manual(plan.diff);
    return std::move(plan.diff);
  }

  std::vector<Diagnostic> blocked;
  for (const Refusal& refusal : delta.refusals) {
    blocked.push_back({notes_of(after.notes.tables, refusal.table).where, "refused: " + refusal.problem,
                       refusal.way + "\nor write the SQL yourself: mb generate --manual"});
  }
  const auto is_destructive = [](const Concern& concern) { return concern.risk == Risk::destructive; };
  std::ranges::move(find_blocked(options.consent, plan.concerns, is_destructive, "mb generate"),
                    std::back_inserter(blocked));
  if (!blocked.empty()) throw Error(std::move(blocked), Exit::blocked);

  for (Concern& concern : plan.concerns) {
    if (concern.risk == Risk::safe) continue;
    diagnostics.warning(
        std::move(concern.where), "this " + concern.hazard,
        is_destructive(concern) ? "make sure of a backup before it is pushed" : std::move(concern.remedy));
  }
  return std::move(plan.diff);
}

}  // namespace mb
