#include "diff/plan_builder.hpp"

#include <algorithm>

#include "model/lookup.hpp"
#include "support/ranges.hpp"

namespace mb {
namespace {

void add_code(Change& change, HazardCode code) {
  if (code != HazardCode::none && !holds(change.codes, code_name(code)))
    change.codes.emplace_back(code_name(code));
}

}  // namespace

void PlanBuilder::add(Operation operation, Hazard hazard, bool recorded_only) {
  state_.apply(operation);
  if (std::exchange(committed_, false)) plan_.diff.steps.emplace_back();
  if (recorded_only) hazard = {.names = std::move(hazard.names)};
  plan_.diff.steps.back().changes.push_back({std::move(operation), hazard.risk, hazard.text, recorded_only});
  add_code(plan_.diff.steps.back().changes.back(), hazard.code);
  note(std::move(hazard));
}

void PlanBuilder::note(Hazard hazard) {
  if (hazard.risk != Risk::safe || !hazard.names.empty()) plan_.hazards.push_back(std::move(hazard));
}

void PlanBuilder::note_label_removals(const std::string& hazards) {
  Change& last = plan_.diff.steps.back().changes.back();
  last.risk = Risk::destructive;
  add_code(last, HazardCode::removes_label);
  last.hazard = hazards + last.hazard;
}

void PlanBuilder::note_on_last(Hazard hazard) {
  Change& last = plan_.diff.steps.back().changes.back();
  last.risk = std::max(last.risk, hazard.risk);
  add_code(last, hazard.code);
  last.hazard += (last.hazard.empty() ? "" : "\n") + hazard.text;
  note(std::move(hazard));
}

void PlanBuilder::commit() { committed_ = true; }

const Table& PlanBuilder::table(const QualifiedName& name) const {
  const Table* found = find_table(spec(), name);
  if (found == nullptr) throw Conflict(dotted(name) + " does not exist", {name});
  return *found;
}

const Column& PlanBuilder::column(const QualifiedName& owner, const std::string& name) const {
  const Column* found = find_column(table(owner), name);
  if (found == nullptr) throw Conflict(dotted(owner) + " has no column " + name, {owner});
  return *found;
}

Plan PlanBuilder::finish() && {
  plan_.diff.result = std::move(state_).finish();
  return std::move(plan_);
}

}  // namespace mb
