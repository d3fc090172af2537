#pragma once

#include <set>
#include <vector>

#include "diff/plan.hpp"
#include "diff/state.hpp"

namespace mb {

/// Takes changes in order. It applies each at once, so the planner can ask what the database is like by now.
class PlanBuilder {
 public:
  PlanBuilder(const Dialect& dialect, const SchemaSpec& before) : state_(dialect, before) {}

  /// `recorded_only` changes need no SQL, and so have no risk.
  void add(Operation operation, Hazard hazard = {}, bool recorded_only = false);
  /// For a concern that belongs to no single change.
  void note(Hazard hazard);
  /// Marks the last change as destructive, for the removed labels whose hazards were noted apart from it.
  void note_label_removals(const std::string& hazards);
  /// For a change with several concerns: notes one, and adds it to the last change's hazard.
  void note_on_last(Hazard hazard);
  /// What follows goes in another file.
  void commit();

  const SchemaSpec& spec() const { return state_.spec(); }
  const Table& table(const QualifiedName& name) const;
  const Column& column(const QualifiedName& table, const std::string& name) const;

  Plan finish() &&;

 private:
  SchemaState state_;
  Plan plan_;
  bool committed_ = true;
};

}  // namespace mb
