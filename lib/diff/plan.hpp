#pragma once

// The common planner, which puts the changes of a Delta in an order that leaves the schema valid after each.
// It applies each change to a model as it goes, and fails unless that model ends as the desired schema.

#include <vector>

#include "diff/hazards.hpp"

namespace mb {

struct PlanMode {
  bool online = false;
  /// New labels go in a file before the rest, for an engine that refuses to use one before it is committed.
  bool labels_first = false;
  /// The plan is an undo, so a required column that comes back has no values.
  bool undoing = false;
};

struct PlanRequest {
  const SchemaSpec& before;
  const DesiredSchema& after;
  const Delta& delta;
  PlanMode mode;
  StoredPlace stored_place;
};

/// The ordered changes, with their hazards.
struct Plan {
  Diff diff;
  std::vector<Hazard> hazards;
};

/// Only a Dialect calls this. The diff itself calls Dialect::plan.
Plan make_plan(const PlanRequest& request);

}  // namespace mb
