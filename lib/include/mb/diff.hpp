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
  /// This is a check's expression, or an SQL index's definition.
  std::string sql;
  // The remaining members are for a foreign key.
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
  /// The path leads to the object or the label, by its new names: `.key` for a member, `[]` for each element
  /// of an array, and `{}` for each value of a map.
  std::vector<std::string> path;
  std::string from;
  /// A removed label has no new name, and no row may hold it.
  std::optional<std::string> to;
  bool is_key = false;
  bool merges = false;
  bool operator==(const ShapeMove&) const = default;
};

/// A constraint that was dropped earlier in the same migration, under the names that it had then.
struct Predecessor {
  QualifiedName table;
  std::string name;
  /// The constraint was dropped only to let another change through, and comes back unchanged.
  bool unchanged = false;
  bool operator==(const Predecessor&) const = default;
};

namespace change {

struct CreateSchema {
  std::string name;
};
/// On an engine with no schemas, this renames the tables of the old default schema and of the new one. An
/// empty name stands for `public`.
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
  /// The successor is the type that was made in this one's place. It takes over the owner, grants and
  /// comment.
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

/// Creates a view, or a table that has no foreign keys, indexes or audit trigger yet.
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
/// Sets a column's comment, or the table's when `column` is empty.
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
  /// If the column's default uses a sequence, this is its name in SQL. It is widened with the column.
  std::string sequence;
  /// `moves` are between stored values, such as an enum's numbers, rather than between labels.
  bool recodes = false;
  /// A value that no move names aborts the migration.
  bool exhaustive = false;
  /// A row that holds one of these values aborts the migration.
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
  /// The column stays nullable if the table has rows. This is for a column that a rollback brings back empty.
  bool unless_filled = false;
};
struct SetGeneration {
  QualifiedName table;
  std::string column;
  Domain domain;
  Generation from = Generation::none;
  Generation to = Generation::none;
  /// The column's default used this sequence until now. Its numbers must not be given out again.
  std::string follows;
};
/// Records what a column's values mean. In a column of JSON it also carries out the moves; in any other
/// column a ChangeType does that.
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
  /// The table has its audit trigger, which must not count this update as an edit.
  bool spares_audit = false;
};
/// Sets `into` to the column `from` of the row that `reference` points at.
struct FollowKey {
  QualifiedName table;
  Constraint reference;
  /// This is the column of the reference that `into` is to replace.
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
  /// These are the child's columns that refer to the parent, in the order of `to_parent`.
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
  /// The new constraint takes over from its predecessor what mb does not model, such as a comment or MATCH
  /// FULL.
  std::optional<Predecessor> predecessor;
};
struct DropConstraint {
  QualifiedName table;
  Constraint constraint;
  Method method = Method::direct;
  /// The constraint is dropped only to let another change through, and comes back in this file or a later
  /// one.
  bool returns = false;
};
/// `from` and `to` differ in name, or in SQL text that the database has already updated for a renamed column.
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
  /// This says what can go wrong, or what is lost. It is empty for a safe change.
  std::string hazard;
  /// The change updates the snapshot and needs no SQL, as for an external table.
  bool recorded_only = false;
  /// These are the stable codes of what `hazard` describes. A stored change list does not keep them.
  std::vector<std::string> codes;
};

/// The changes of one migration file.
struct ChangeList {
  std::vector<Change> changes;
  /// The user writes the migration's SQL.
  bool manual = false;
  /// The migration gives up when it has to wait long for a lock.
  bool online = false;
};

struct Diff {
  /// There is one step for each file, and none when nothing differs. The database must commit between them.
  std::vector<ChangeList> steps;
  /// This is the schema after the last step, with columns and labels in the order that the database has.
  SchemaSpec result;
};

/// The destructive changes that may be carried out.
struct Consent {
  /// Each name is `schema.table`, `schema.table.column`, `schema.table.constraint` or `schema.enum.label`.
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
