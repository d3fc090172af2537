#pragma once

// A model of a database that changes can be applied to. The planner checks its own plan on it, and replay
// rebuilds snapshots with it.

#include <map>
#include <set>
#include <stdexcept>
#include <string>
#include <vector>

#include "engine/dialect.hpp"
#include "mb/diff.hpp"

namespace mb {

/// A change did not find what it expects.
struct Conflict : std::runtime_error {
  Conflict(const std::string& problem, std::vector<QualifiedName> objects)
      : std::runtime_error(problem), objects(std::move(objects)) {}
  /// These tables and enums are not as expected.
  std::vector<QualifiedName> objects;
};

/// A schema that changes are applied to, one by one, refusing those that the server would refuse. Each takes
/// time in proportion to what it touches, not to the size of the schema.
///
/// Stored change lists must keep replaying, so a rule here may be loosened, and never tightened.
class SchemaState {
 public:
  explicit SchemaState(const Dialect& dialect, SchemaSpec spec = {});
  SchemaState(const SchemaState&) = delete;
  SchemaState& operator=(const SchemaState&) = delete;

  /// Throws a Conflict, and then leaves the state as it was.
  void apply(const Operation& operation);

  /// The spec may hold empty schemas.
  const SchemaSpec& spec() const { return spec_; }
  SchemaSpec finish() &&;

 private:
  friend class Applier;

  const Dialect& dialect_;
  SchemaSpec spec_;
  /// This maps each table or enum to the tables that refer to it, once for each mention. A renamed table
  /// keeps its address, as only its map node moves.
  std::map<QualifiedName, std::multiset<Table*>> users_;
};

/// Whether the tables are equal, apart from the order of columns, labels and lookup rows.
bool equivalent(const Dialect& dialect, const Table& a, const Table& b);
bool equivalent(const Dialect& dialect, const SchemaSpec& a, const SchemaSpec& b);
/// Returns the tables and enums that are not equivalent in the two schemas.
std::vector<QualifiedName> differing_objects(const Dialect& dialect, const SchemaSpec& a,
                                             const SchemaSpec& b);

Fragment fragment_of(const Constraint& constraint);
/// Returns the columns of the constraint's own table that it lists, or that its SQL names.
std::vector<std::string> columns_used_by(const SqlParser& parser, const Constraint& constraint);

}  // namespace mb
