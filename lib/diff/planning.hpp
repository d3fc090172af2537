#pragma once

// What the planner's phases share. plan.cpp runs them in order.

#include <map>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "diff/plan_builder.hpp"

namespace mb {

/// Objects that are dropped at the end of the migration, under the names that they have until then. One that
/// is missing here has its old name still.
struct TemporaryNames {
  std::map<QualifiedName, QualifiedName> tables_and_enums;
  /// By the table's new name, and the old name of the column or index.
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

/// Under `--online`: the work for the files after the main one, in the order of these members.
struct OnlinePhases {
  std::vector<DeferredChange> fills;
  std::vector<DeferredChange> null_checks;
  /// A file each.
  std::vector<DeferredChange> index_builds;
  std::vector<DeferredChange> validations;
  std::vector<DeferredChange> finishes;
  /// A file each.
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
  /// Types that only external tables bring, on each side.
  std::set<QualifiedName> old_external_enums;
  std::set<QualifiedName> external_enums;
  /// The dropped constraints that stay until their replacements are built, by the table's new name.
  std::multimap<QualifiedName, const OldConstraint*> lingering;

  /// A change to a table that stays. An external one is only recorded.
  void alter(const TablePair& table, Operation operation, Hazard hazard = {}) {
    plan.add(std::move(operation), std::move(hazard), table.after->kind == TableKind::external);
  }
  /// Whether the column's default draws on the sequence of a column of the schema.
  bool borrows_sequence(const Column& column, const SchemaSpec& spec) const;
  bool is_online(const TablePair& table) const {
    return mode.online && table.after->kind != TableKind::external;
  }
};

/// Gives every table, column, enum, constraint and sequence its new name, and parks those that are in the
/// way.
void plan_renames(Planning& planning);

/// Converts, adds, fills and constrains the columns of the tables that stay.
void plan_columns(Planning& planning);

void plan_constraint_drops(Planning& planning);
void plan_constraint_additions(Planning& planning);
/// Records or schedules the drops that plan_constraint_drops put off.
void plan_lingering_drops(Planning& planning);

}  // namespace mb
