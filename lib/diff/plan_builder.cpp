#include "diff/plan_builder.hpp"

#include <algorithm>

#include "model/lookup.hpp"

namespace mb {

void PlanBuilder::add(Operation operation, Concern concern, bool recorded_only) {
  state_.apply(operation);
  if (std::exchange(committed_, false)) plan_.diff.steps.emplace_back();
  if (recorded_only) concern = {.names = std::move(concern.names)};
  plan_.diff.steps.back().changes.push_back(
      {std::move(operation), concern.risk, concern.hazard, recorded_only});
  note(std::move(concern));
}

void PlanBuilder::note(Concern concern) {
  if (concern.risk != Risk::safe || !concern.names.empty()) plan_.concerns.push_back(std::move(concern));
}

void PlanBuilder::escalate_last(const std::string& hazards) {
  Change& last = plan_.diff.steps.back().changes.back();
  last.risk = Risk::destructive;
  last.hazard = hazards + last.hazard;
}

void PlanBuilder::note_on_last(Concern concern) {
  Change& last = plan_.diff.steps.back().changes.back();
  last.risk = std::max(last.risk, concern.risk);
  last.hazard += (last.hazard.empty() ? "" : "\n") + concern.hazard;
  note(std::move(concern));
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
