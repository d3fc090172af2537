#pragma once

// What the planner's phases share. plan.cpp runs them in order.

#include <map>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "diff/plan_builder.hpp"

namespace mb {

/// The temporary names of objects that are dropped at the end of the migration. An object that is missing
/// here still has its old name.
struct TemporaryNames {
  std::map<QualifiedName, QualifiedName> tables_and_enums;
  /// The key is the table's new name, and the old name of the column or index.
  std::map<std::pair<QualifiedName, std::string>, std::string> columns;
  std::map<std::pair<QualifiedName, std::string>, std::string> indexes;

  QualifiedName object(const QualifiedName& old_name) const;
  std::string column(const QualifiedName& table, const std::string& old_name) const;
  std::string index(const QualifiedName& table, const std::string& old_name) const;
};

struct DeferredChange {
  Operation operation;
  Hazard hazard;
};

/// The work that `--online` leaves for the files after the main one, in the order of these members.
struct OnlinePhases {
  std::vector<DeferredChange> fills;
  std::vector<DeferredChange> null_checks;
  /// Each build gets a file of its own.
  std::vector<DeferredChange> index_builds;
  std::vector<DeferredChange> validations;
  std::vector<DeferredChange> finishes;
  /// Each drop gets a file of its own.
  std::vector<DeferredChange> index_drops;
};

struct Planning {
  const SchemaSpec& before;
  const DesiredSchema& after;
  const Delta& delta;
  const HazardAnalyzer& hazards;
  PlanMode mode;
  const Dialect& dialect = *delta.dialect;
  PlanBuilder plan{dialect, before};
  TemporaryNames temporary_names;
  OnlinePhases phases;
  /// These enum types exist only because of external tables, in the old schema and in the new.
  std::set<QualifiedName> old_external_enums;
  std::set<QualifiedName> external_enums;
  /// These dropped constraints stay until their replacements are built. The key is the table's new name.
  std::multimap<QualifiedName, const OldConstraint*> deferred_drops;

  /// Adds a change to a table that stays. For an external table it is only recorded.
  void alter(const TablePair& table, Operation operation, Hazard hazard = {}) {
    plan.add(std::move(operation), std::move(hazard), table.after->kind == TableKind::external);
  }
  /// Whether the column's default draws on the sequence of a column of the schema.
  bool borrows_sequence(const Column& column, const SchemaSpec& spec) const;
  bool is_online(const TablePair& table) const {
    return mode.online && table.after->kind != TableKind::external;
  }
};

/// Gives every table, column, enum, constraint and sequence its new name, and a temporary name to those that
/// are in the way.
void plan_renames(Planning& planning);

/// Converts, adds, fills and constrains the columns of the tables that stay.
void plan_columns(Planning& planning);

void plan_constraint_drops(Planning& planning);
void plan_constraint_additions(Planning& planning);
/// Records or schedules the drops that plan_constraint_drops put off.
void plan_deferred_drops(Planning& planning);

}  // namespace mb
