#pragma once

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
  /// The tables and enums that are not as expected.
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

  /// May hold empty schemas.
  const SchemaSpec& spec() const { return spec_; }
  SchemaSpec finish() &&;

 private:
  friend class Applier;

  const Dialect& dialect_;
  SchemaSpec spec_;
  /// For each table or enum, the tables that refer to it, once for each mention. A renamed table keeps its
  /// address, as only its map node moves.
  std::map<QualifiedName, std::multiset<Table*>> users_;
};

/// Equal but for the order of columns, labels and lookup rows.
bool equivalent(const Dialect& dialect, const Table& a, const Table& b);
bool equivalent(const Dialect& dialect, const SchemaSpec& a, const SchemaSpec& b);
/// The tables and enums in which they differ in that sense.
std::vector<QualifiedName> differing_objects(const Dialect& dialect, const SchemaSpec& a,
                                             const SchemaSpec& b);

Fragment fragment_of(const Constraint& constraint);
/// The columns of its own table that it lists, or that its SQL names.
std::vector<std::string> columns_used_by(const SqlParser& parser, const Constraint& constraint);

}  // namespace mb
