#pragma once

// What the planner's phases share. plan.cpp runs them in order.

#include <map>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "diff/plan_builder.hpp"

namespace mb {

struct PlanMode {
  bool online = false;
  /// New labels go in a file before the rest, as the server refuses to use one before it is committed.
  bool labels_first = false;
  /// A required column that comes back has no values to come back with.
  bool undoing = false;
};

/// Objects that are dropped at the end of the migration, under the names that they have until then. One that
/// is missing here has its old name still.
struct Parked {
  std::map<QualifiedName, QualifiedName> tables_and_enums;
  /// By the table's new name, and the old name of the column or index.
  std::map<std::pair<QualifiedName, std::string>, std::string> columns;
  std::map<std::pair<QualifiedName, std::string>, std::string> indexes;

  QualifiedName object(const QualifiedName& old_name) const;
  std::string column(const QualifiedName& table, const std::string& old_name) const;
  std::string index(const QualifiedName& table, const std::string& old_name) const;
};

struct Deferred {
  Operation operation;
  Concern concern;
};

/// Under `--online`: the work for the files after the main one, in the order of these members.
struct Afterwards {
  std::vector<Deferred> fills;
  std::vector<Deferred> null_checks;
  /// A file each.
  std::vector<Deferred> index_builds;
  std::vector<Deferred> validations;
  std::vector<Deferred> finishes;
  /// A file each.
  std::vector<Deferred> index_drops;
};

struct Planning {
  const SchemaSpec& before;
  const Linked& after;
  const Delta& delta;
  const Concerns& concerns;
  PlanMode mode;
  PlanBuilder plan{before};
  Parked parked;
  Afterwards afterwards;
  /// Types that only external tables bring, on each side.
  std::set<QualifiedName> old_external_enums;
  std::set<QualifiedName> external_enums;
  /// The dropped constraints that stay until their replacements are built, by the table's new name.
  std::multimap<QualifiedName, const OldConstraint*> lingering;

  /// A change to a table that stays. An external one is only recorded.
  void alter(const TablePair& table, Operation operation, Concern concern = {}) {
    plan.add(std::move(operation), std::move(concern), table.after->kind == TableKind::external);
  }
  bool is_online(const TablePair& table) const {
    return mode.online && table.after->kind != TableKind::external;
  }
};

/// Gives every table, column, enum, constraint and sequence its new name, and parks those that are in the
/// way.
void plan_renames(Planning& planning);

/// Whether the column's default draws on the sequence of a column of the schema.
bool borrows_sequence(const Column& column, const SchemaSpec& spec);
/// Converts, adds, fills and constrains the columns of the tables that stay.
void plan_columns(Planning& planning);

void plan_constraint_drops(Planning& planning);
void plan_constraint_additions(Planning& planning);
/// Records or schedules the drops that plan_constraint_drops put off.
void plan_lingering_drops(Planning& planning);

Plan make_plan(const SchemaSpec& before, const Linked& after, const Delta& delta, PlanMode mode,
               const StoredPlace& stored_place);

}  // namespace mb
