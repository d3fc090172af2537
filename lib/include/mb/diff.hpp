#pragma once

// The difference between two schemas, as data. Each change says what it expects to find as well as what it
// leaves, so a list of them can be replayed, checked against another branch's, and undone.
// Later versions may add kinds of change.

#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "mb/spec.hpp"

namespace mb {

enum class ConstraintKind { primary_key, unique, index, sql_index, unique_sql_index, check, foreign_key };

/// Any of a table's keys, indexes and constraints.
struct Constraint {
  ConstraintKind kind = ConstraintKind::primary_key;
  std::string name;
  std::vector<std::string> columns;
  /// A check's expression, or an SQL index's definition.
  std::string sql;
  // For a foreign key.
  QualifiedName target;
  std::vector<std::string> target_columns;
  Action on_delete = Action::restrict;
  Action on_update = Action::no_action;
  Deferral deferral = Deferral::none;
  auto operator<=>(const Constraint&) const = default;
};

/// Rows that hold the label `from` take `to`.
struct LabelMove {
  std::string from;
  std::string to;
  /// `to` may hold other rows too, so the move cannot be undone.
  bool merges = false;
  bool operator==(const LabelMove&) const = default;
};

/// A key or a label within a column's values that gets another name.
struct ShapeMove {
  /// The way to the object or the label, in new names: `.key` for a member, `[]` for each element of an
  /// array, and `{}` for each value of a map.
  std::vector<std::string> path;
  std::string from;
  /// Nothing for a label that is removed, and that no row may hold.
  std::optional<std::string> to;
  bool is_key = false;
  bool merges = false;
  bool operator==(const ShapeMove&) const = default;
};

/// A constraint that was dropped earlier in the same migration, under the names that it had then.
struct Predecessor {
  QualifiedName table;
  std::string name;
  /// It was only in the way, and comes back unchanged.
  bool unchanged = false;
  bool operator==(const Predecessor&) const = default;
};

namespace change {

struct CreateSchema {
  std::string name;
};
/// On an engine with no schemas, this renames the tables of both. An empty name stands for `public`.
struct SetDefaultSchema {
  std::string from;
  std::string to;
};

struct CreateExtension {
  std::string name;
};

struct CreateEnum {
  QualifiedName type;
  std::vector<std::string> labels;
};
struct DropEnum {
  QualifiedName type;
  std::vector<std::string> labels;
  /// The type that was made in its place, and takes over its owner, grants and comment.
  std::optional<QualifiedName> successor;
};
struct RenameEnum {
  QualifiedName type;
  QualifiedName to;
};
struct AddLabel {
  QualifiedName type;
  std::string label;
  std::optional<std::string> after;
  std::optional<std::string> before;
};
struct RenameLabel {
  QualifiedName type;
  std::string from;
  std::string to;
};

/// A table with no foreign keys, indexes or audit trigger yet; or a view.
struct CreateTable {
  QualifiedName table;
  Table definition;
};
struct DropTable {
  QualifiedName table;
  Table definition;
};
struct RenameTable {
  QualifiedName table;
  QualifiedName to;
};
struct RenameSequence {
  QualifiedName sequence;
  std::string to;
};
struct SetKind {
  QualifiedName table;
  TableKind from = TableKind::table;
  TableKind to = TableKind::table;
};
struct SetAudit {
  QualifiedName table;
  Audit from = Audit::none;
  Audit to = Audit::none;
};
struct DropAuditFunction {
  std::string schema;
};
struct SetRowSecurity {
  QualifiedName table;
  bool enabled = false;
};
/// On the table when `column` is empty.
struct SetComment {
  QualifiedName table;
  std::string column;
  std::string from;
  std::string to;
};
/// Inserts, updates or deletes a row of a lookup table.
struct SetLookupRow {
  QualifiedName table;
  std::optional<LookupRow> from;
  std::optional<LookupRow> to;
};

struct AddColumn {
  QualifiedName table;
  Column column;
};
struct DropColumn {
  QualifiedName table;
  Column column;
};
struct RenameColumn {
  QualifiedName table;
  std::string from;
  std::string to;
};
/// With no `expression`, a value that the new type cannot hold exactly aborts the migration.
struct ChangeType {
  QualifiedName table;
  std::string column;
  Domain from;
  Domain to;
  std::vector<LabelMove> moves;
  std::string expression;
  /// The column's sequence takes the new type too.
  bool serial = false;
  /// The column is numbered by a sequence of its own, which is to go on above the converted values.
  bool numbered = false;
  /// A sequence that the column's default draws on, as SQL names it. It is widened with the column.
  std::string sequence;
  /// `moves` are between stored values, such as an enum's numbers, rather than between labels.
  bool recodes = false;
  /// A value that no move names aborts the migration.
  bool exhaustive = false;
  /// So does each of these.
  std::vector<std::string> removed;
};
struct SetDefault {
  QualifiedName table;
  std::string column;
  std::optional<std::string> from;
  std::optional<std::string> to;
};
struct SetNullable {
  QualifiedName table;
  std::string column;
  bool nullable = false;
  /// For a column that a rollback brings back empty: it stays nullable where the table has rows.
  bool unless_filled = false;
};
struct SetGeneration {
  QualifiedName table;
  std::string column;
  Domain domain;
  Generation from = Generation::none;
  Generation to = Generation::none;
  /// The sequence that its default drew on until now, whose numbers are not to be given out again.
  std::string follows;
};
/// Records what a column's values mean. In a column of JSON it carries out the moves; a ChangeType does that
/// for any other.
struct SetShape {
  QualifiedName table;
  std::string column;
  Domain domain;
  std::optional<ValueShape> from;
  std::optional<ValueShape> to;
  std::vector<ShapeMove> moves;
  /// The values are JSON, and this change updates them.
  bool rewrites = false;
};

/// Gives a value to the rows where the column is null.
struct FillColumn {
  QualifiedName table;
  std::string column;
  Domain domain;
  std::string expression;
  /// The table's audit trigger is in place, and is to pass over this update.
  bool spares_audit = false;
};
/// Sets `into` to the column `from` of the row that `reference` points at.
struct FollowKey {
  QualifiedName table;
  Constraint reference;
  /// The column of the reference that `into` is to replace.
  std::string column;
  std::string into;
  std::string from;
};
/// Copies links between a child table's reference and a junction. The way back aborts for a child that has
/// more than one.
struct CopyLinks {
  QualifiedName junction;
  Constraint to_parent;
  Constraint to_child;
  /// The child's columns that refer to the parent, in the order of `to_parent`.
  std::vector<std::string> columns;
  bool into_junction = false;
};

enum class Method {
  direct,
  concurrently,  ///< alone in its file
  not_valid,     ///< a ValidateConstraint follows
  from_index,    ///< takes over the unique index of the same name
};

struct AddConstraint {
  QualifiedName table;
  Constraint constraint;
  Method method = Method::direct;
  /// It takes over from that one what mb does not model, such as a comment or MATCH FULL.
  std::optional<Predecessor> predecessor;
};
struct DropConstraint {
  QualifiedName table;
  Constraint constraint;
  Method method = Method::direct;
  /// It is only in the way, and comes back in this file or a later one.
  bool returns = false;
};
/// The two differ in name, or in the text of SQL that the server has already followed through a rename.
struct RenameConstraint {
  QualifiedName table;
  Constraint from;
  Constraint to;
};
/// Checks the existing rows against a constraint, or that an index was built to the end.
struct ValidateConstraint {
  QualifiedName table;
  Constraint constraint;
};

}  // namespace change

using Operation = std::variant<
    change::CreateSchema, change::CreateExtension, change::CreateEnum, change::DropEnum, change::RenameEnum,
    change::AddLabel, change::RenameLabel, change::CreateTable, change::DropTable, change::RenameTable,
    change::RenameSequence, change::SetKind, change::SetAudit, change::DropAuditFunction,
    change::SetRowSecurity, change::SetComment, change::SetLookupRow, change::AddColumn, change::DropColumn,
    change::RenameColumn, change::ChangeType, change::SetDefault, change::SetNullable, change::SetGeneration,
    change::FillColumn, change::FollowKey, change::CopyLinks, change::AddConstraint, change::DropConstraint,
    change::RenameConstraint, change::ValidateConstraint, change::SetShape, change::SetDefaultSchema>;

enum class Risk { safe, hazard, destructive };

struct Change {
  Operation operation;
  Risk risk = Risk::safe;
  /// What can go wrong, or what is lost. Empty when it is safe.
  std::string hazard;
  /// It changes the snapshot and needs no SQL, as for an external table.
  bool recorded_only = false;
  /// The stable codes of what `hazard` describes. A stored change list does not keep them.
  std::vector<std::string> codes;
};

/// The changes of one migration file.
struct ChangeList {
  std::vector<Change> changes;
  /// The user writes its SQL.
  bool manual = false;
  /// It gives up when it has to wait long for a lock.
  bool online = false;
};

struct Diff {
  /// One for each file: the database must commit between them. None when nothing differs.
  std::vector<ChangeList> steps;
  /// The schema after the last step, with columns and labels in the order that the database has.
  SchemaSpec result;
};

/// The destructive changes that may be carried out.
struct Consent {
  /// `schema.table`, `schema.table.column`, `schema.table.constraint` or `schema.enum.label`.
  std::vector<std::string> names;
  bool all = false;
};

struct DiffOptions {
  Consent consent;
  bool online = false;
  bool manual = false;
  /// Records the shapes that the earlier schema lacks, even when nothing else differs.
  bool record = false;
};

}  // namespace mb
