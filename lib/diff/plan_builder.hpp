#pragma once

#include <set>
#include <vector>

#include "diff/plan.hpp"
#include "diff/state.hpp"

namespace mb {

/// Collects changes in order. It applies each to a SchemaState at once, so the planner can ask what the
/// database is like so far.
class PlanBuilder {
 public:
  PlanBuilder(const Dialect& dialect, const SchemaSpec& before) : state_(dialect, before) {}

  /// `recorded_only` changes need no SQL, and so have no risk.
  void add(Operation operation, Hazard hazard = {}, bool recorded_only = false);
  /// Records a hazard that belongs to no single change.
  void note(Hazard hazard);
  /// Marks the last change as destructive, for the removed labels whose hazards were noted apart from it.
  void note_label_removals(const std::string& hazards);
  /// Records a further hazard of the last change.
  void note_on_last(Hazard hazard);
  /// Ends a file. Later changes go in the next.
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
