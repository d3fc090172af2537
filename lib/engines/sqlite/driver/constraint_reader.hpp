#pragma once

// The keys, indexes and constraints of a stored table, as the model has them.
//
// The model names each of them, and SQLite need not. So each gets a name by mb's rules, and for a comparison
// it then takes the name of the expected one that has its definition.

#include <set>
#include <string>
#include <vector>

#include "engines/sqlite/driver/stored_schema.hpp"
#include "mb/diff.hpp"

namespace mb::sqlite {

struct StoredConstraint {
  /// The target of a foreign key is as the statement names it, until the catalog resolves it.
  Constraint constraint;
  /// The index that it is, if it is one.
  const StoredIndex* index = nullptr;
  /// The database shows its name in messages, which makes another name a difference.
  bool shows_name = false;
  /// It is a foreign key to a table or to columns that are not there.
  bool dangling = false;
  /// It stands for one of the expected constraints.
  bool matched = false;
};

/// `guards` are the checks that belong to the types of columns, and are left out. `taken` has the folded
/// names of the database's tables, indexes and keys, and gains that of this table's key.
std::vector<StoredConstraint> read_constraints(const StoredRelation& relation,
                                               const std::set<const Check*>& guards,
                                               std::set<std::string>& taken);

/// Gives each constraint the name and the spelling of the expected one that it stands for.
void match_constraints(std::vector<StoredConstraint>& constraints, const QualifiedName& name,
                       const SchemaSpec& expected, const Connection& connection);

}  // namespace mb::sqlite
