#pragma once

#include <set>
#include <vector>

#include "diff/concerns.hpp"
#include "diff/state.hpp"

namespace mb {

/// A plan, with all that there is to say about it.
struct Plan {
  Diff diff;
  std::vector<Concern> concerns;
};

/// Takes changes in order. It applies each at once, so the planner can ask what the database is like by now.
class PlanBuilder {
 public:
  explicit PlanBuilder(const SchemaSpec& before) : state_(before) {}

  /// `recorded_only` changes need no SQL, and so have no risk.
  void add(Operation operation, Concern concern = {}, bool recorded_only = false);
  /// For a concern that belongs to no single change.
  void note(Concern concern);
  /// Marks the last change as destructive, for reasons that were noted apart from it.
  void escalate_last(const std::string& hazards);
  /// For a change with several concerns: notes one, and adds it to the last change's hazard.
  void note_on_last(Concern concern);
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
