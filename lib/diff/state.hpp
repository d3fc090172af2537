#pragma once

#include <map>
#include <set>
#include <stdexcept>
#include <string>
#include <vector>

#include "mb/diff.hpp"
#include "postgres/sql/expression.hpp"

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
  explicit SchemaState(SchemaSpec spec = {});
  SchemaState(const SchemaState&) = delete;
  SchemaState& operator=(const SchemaState&) = delete;

  /// Throws a Conflict, and then leaves the state as it was.
  void apply(const Operation& operation);

  /// May hold empty schemas.
  const SchemaSpec& spec() const { return spec_; }
  SchemaSpec finish() &&;

 private:
  friend class Applier;

  SchemaSpec spec_;
  /// For each table or enum, the tables that refer to it, once for each mention. A renamed table keeps its
  /// address, as only its map node moves.
  std::map<QualifiedName, std::multiset<Table*>> users_;
};

/// Equal but for the order of columns, labels and lookup rows.
bool equivalent(const Table& a, const Table& b);
bool equivalent(const SchemaSpec& a, const SchemaSpec& b);
/// The tables and enums in which they differ in that sense.
std::vector<QualifiedName> differing_objects(const SchemaSpec& a, const SchemaSpec& b);

postgres::Fragment fragment_of(const Constraint& constraint);
/// The columns of its own table that it lists, or that its SQL names.
std::vector<std::string> columns_used_by(const Constraint& constraint);

/// Whether a view that reads a table may depend on this column of it. It errs towards yes.
bool view_may_use(const Table& view, const std::string& column);

}  // namespace mb
