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
  /// A required column that comes back has no values to come back with.
  bool undoing = false;
};

struct PlanRequest {
  const SchemaSpec& before;
  const DesiredSchema& after;
  const Delta& delta;
  PlanMode mode;
  StoredPlace stored_place;
};

/// A plan, with all that there is to say about it.
struct Plan {
  Diff diff;
  std::vector<Hazard> hazards;
};

/// For a Dialect to call. The diff itself asks Dialect::plan.
Plan make_plan(const PlanRequest& request);

}  // namespace mb
