#pragma once

// What differs between two schemas, in no order yet. It points into both, which must outlive it.

#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "diff/matching.hpp"
#include "engine/dialect.hpp"

namespace mb {

/// Says how a column's values are rewritten.
struct Conversion {
  std::vector<LabelMove> moves;
  /// This is the user's `convert`, where it applies.
  std::optional<LocatedString> expression;
  /// The column follows a converted key through this foreign key, which is in new names.
  std::optional<Constraint> reference;
  std::string key_column;
  /// This counts the references between the column and the key that it follows.
  int depth = 0;
  /// The key that is followed has a `convert`, so its new values are computed beside the old, and found by a
  /// join.
  bool staged = false;
  // `recodes`, `exhaustive` and `removed` are as in change::ChangeType.
  bool recodes = false;
  bool exhaustive = false;
  std::vector<std::string> removed;
};

/// A converted key's new values are kept in a temporary column, whose name has this prefix.
inline constexpr std::string_view staging_prefix = "mb_new_";

/// A part of an embedded value that the stored JSON no longer fits.
struct ShapeMismatch {
  enum class Kind { removed, required, retyped };
  Kind kind = Kind::removed;
  ShapePath path;
  /// For a removed member, this is the added one that it may have been renamed to.
  std::string successor;
  Location where;
};

struct ShapeDelta {
  std::vector<ShapeMove> moves;
  std::vector<ShapeMismatch> mismatches;
  /// These are the new members and labels, each with the path of its object or enum.
  std::vector<std::pair<ShapePath, std::string>> added;
  bool has_unknown_parts = false;
};

/// The label sets of a column before and after. Their names are those of LabelSet.
struct Relabelling {
  QualifiedName old_set;
  QualifiedName new_set;
  /// The new set is the old one, edited. Otherwise the column moves to another set.
  bool same_set = false;
  LabelDelta labels;
  /// These are the notes of the new labels, and the place of their enum.
  const std::map<std::string, LabelNotes>* notes = nullptr;
  Location where;
};

struct ColumnPair {
  const Column* before = nullptr;
  const Column* after = nullptr;
  std::optional<Relabelling> relabelling;
  std::optional<Conversion> conversion;
  /// This is what differs within an embedded value.
  ShapeDelta shape;
};

struct OldConstraint {
  Constraint stored;
  /// This is the constraint in new names. It is empty when a column or a table that it needs is dropped.
  std::optional<Constraint> translated;
};

struct ConstraintPair {
  Constraint before;
  Constraint after;
  /// The constraint would block another change, so it is dropped and added again.
  bool rebuilt = false;
};

struct TablePair {
  QualifiedName old_name;
  QualifiedName name;
  const Table* before = nullptr;
  const Table* after = nullptr;
  std::vector<ColumnPair> columns;
  std::vector<const Column*> added_columns;
  std::vector<const Column*> dropped_columns;
  /// This maps the old name to the new, for each column that stays.
  std::map<std::string, std::string> column_names;
  std::vector<ConstraintPair> constraints;
  std::vector<Constraint> added_constraints;
  std::vector<OldConstraint> dropped_constraints;
  /// This is what differs in the rows of a lookup table.
  LabelDelta rows;

  /// Finds a column by its new name. Returns null for an added column.
  const ColumnPair* column(const std::string& name) const;
  bool converts(const std::string& name) const;
};

struct EnumPair {
  QualifiedName old_name;
  QualifiedName name;
  LabelDelta labels;
};

/// A relationship that moves between a reference column and a junction.
struct LinkMove {
  /// This is the junction's new name if the links move into it, and its old name if they move out.
  QualifiedName junction;
  bool into_junction = false;
  /// These are the junction's foreign keys, with new names for what they point at.
  Constraint to_parent;
  Constraint to_child;
  /// This is the child's foreign key: as stored if the links move into the junction, and as declared if they
  /// move out.
  Constraint reference;
};

/// A reference whose target gets another key, so that each link has to be looked up again.
struct Relink {
  QualifiedName table;
  /// These are the foreign key as stored, and as declared.
  Constraint before;
  Constraint after;
};

/// A change that no consent can make safe.
struct Refusal {
  QualifiedName table;
  std::string problem;
  std::string way;
  /// The column is empty when the refusal is about the table as a whole.
  std::string column;
};

struct Delta {
  /// Both schemas are of this dialect.
  const Dialect* dialect = nullptr;
  /// The key is the table's new name.
  std::map<QualifiedName, TablePair> tables;
  /// This maps the old name to the new, for each table that stays.
  std::map<QualifiedName, QualifiedName> table_names;
  std::vector<QualifiedName> created_tables;
  std::vector<QualifiedName> dropped_tables;

  /// The key is the type's old name. A type that loses a label is not here: it is dropped, and another is
  /// created.
  std::map<QualifiedName, EnumPair> enums;
  std::vector<QualifiedName> created_enums;
  std::vector<QualifiedName> dropped_enums;
  /// This maps the old name to the new, for the dropped enums that are created again.
  std::map<QualifiedName, QualifiedName> remade_enums;

  /// Each list is in an order that the database accepts. A view that is made again is in both.
  std::vector<QualifiedName> dropped_views;
  std::vector<QualifiedName> created_views;

  std::vector<LinkMove> link_moves;
  /// A table's relinks come after those of the keys that they point at.
  std::vector<Relink> relinks;
  std::vector<Refusal> refusals;
  /// No value could survive these conversions. An undo tries them all the same, as its table may be empty.
  std::vector<Refusal> impossible;

  const SqlParser& parser() const { return dialect->parser(); }
  /// Returns null when the table is dropped.
  const TablePair* by_old_name(const QualifiedName& old_name) const;
};

Delta compare(const Dialect& dialect, const SchemaSpec& before, const DesiredSchema& after, Matching matching,
              Diagnostics& diagnostics);

/// Whether the lists have the same columns, in any order.
bool same_columns(std::vector<std::string> a, std::vector<std::string> b);

/// Returns the two foreign keys of a table that consists of nothing else. In a self junction, `related_…` is
/// second.
std::vector<Constraint> junction_keys(const Table& table);

// The functions below are the steps of compare(), each in a file of its own.

/// This step runs first. It takes the columns of relinked references out of the matching, as they are
/// replaced, not kept.
void find_relinks(const SchemaSpec& before, const SchemaSpec& after, Matching& matching, Delta& delta);
void compare_columns(const SchemaSpec& before, const DesiredSchema& after, const Matching& matching,
                     Delta& delta, Diagnostics& diagnostics);
/// `after` must have a shape.
ShapeDelta compare_shapes(const Column& before, const Column& after, const ColumnNotes& notes,
                          Diagnostics& diagnostics);
void compare_constraints(Delta& delta);
void find_link_moves(const SchemaSpec& before, const SchemaSpec& after, Delta& delta);
void compare_views(const SchemaSpec& before, const SchemaSpec& after, Delta& delta);

/// Returns a stored constraint in new names. `owner` is null for a dropped table, whose columns keep their
/// names.
std::optional<Constraint> translate(const Constraint& stored, const TablePair* owner, const Delta& delta);

}  // namespace mb
