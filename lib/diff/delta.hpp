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

/// A column's values are written anew.
struct Conversion {
  std::vector<LabelMove> moves;
  /// The user's `convert`, where it applies.
  std::optional<LocatedString> expression;
  /// Through this foreign key, in new names, the column follows a key that is converted too.
  std::optional<Constraint> reference;
  std::string key_column;
  /// How many references lie between it and the key that leads.
  int depth = 0;
  /// The leading key has an expression, so new values are worked out beside the old, and found by a join.
  bool staged = false;
  // These three are as in change::ChangeType.
  bool recodes = false;
  bool exhaustive = false;
  std::vector<std::string> removed;
};

/// A converted key's new values wait beside the old, in a column with this before its name.
inline constexpr std::string_view staging_prefix = "mb_new_";

/// A part of an embedded value that the stored JSON no longer fits.
struct ShapeMismatch {
  enum class Kind { removed, required, retyped };
  Kind kind = Kind::removed;
  ShapePath path;
  /// For a removed member: the added one that it may have been renamed to.
  std::string heir;
  Location where;
};

struct ShapeDelta {
  std::vector<ShapeMove> moves;
  std::vector<ShapeMismatch> mismatches;
  /// New members and labels, each with the place of its object or enum.
  std::vector<std::pair<ShapePath, std::string>> added;
  bool has_unknown_parts = false;
};

/// The labels that a column's values come from, on each side. The names are those of LabelSet.
struct Relabelling {
  QualifiedName old_set;
  QualifiedName new_set;
  /// The two are one set, edited; else the column moves to another.
  bool same_set = false;
  LabelDelta labels;
  /// Of the new labels, and the place of their enum.
  const std::map<std::string, LabelNotes>* notes = nullptr;
  Location where;
};

struct ColumnPair {
  const Column* before = nullptr;
  const Column* after = nullptr;
  std::optional<Relabelling> relabelling;
  std::optional<Conversion> conversion;
  /// For an embedded value.
  ShapeDelta shape;
};

struct OldConstraint {
  Constraint stored;
  /// In new names. Nothing when a column or a table that it needs is dropped.
  std::optional<Constraint> translated;
};

struct ConstraintPair {
  Constraint before;
  Constraint after;
  /// It stands in the way of another change, so it is dropped and added again.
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
  /// Old name to new, for each column that stays.
  std::map<std::string, std::string> column_names;
  std::vector<ConstraintPair> constraints;
  std::vector<Constraint> added_constraints;
  std::vector<OldConstraint> dropped_constraints;
  /// For a lookup table.
  LabelDelta rows;

  /// By new name; null for an added column.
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
  /// Its new name on the way in, and its old name on the way out.
  QualifiedName junction;
  bool into_junction = false;
  /// The junction's foreign keys, with new names for what they point at.
  Constraint to_parent;
  Constraint to_child;
  /// The child's foreign key: as stored on the way in, and as declared on the way out.
  Constraint reference;
};

/// A reference whose target gets another key, so that each link has to be looked up again.
struct Relink {
  QualifiedName table;
  /// As stored, and as declared.
  Constraint before;
  Constraint after;
};

/// Something that no consent can make safe.
struct Refusal {
  QualifiedName table;
  std::string problem;
  std::string way;
  /// Empty when it is about the table as a whole.
  std::string column;
};

struct Delta {
  /// The dialect of both schemas.
  const Dialect* dialect = nullptr;
  /// By new name.
  std::map<QualifiedName, TablePair> tables;
  /// Old name to new, for each table that stays.
  std::map<QualifiedName, QualifiedName> table_names;
  std::vector<QualifiedName> created_tables;
  std::vector<QualifiedName> dropped_tables;

  /// By old name. A type that loses a label is not here: it is dropped, and another is created.
  std::map<QualifiedName, EnumPair> enums;
  std::vector<QualifiedName> created_enums;
  std::vector<QualifiedName> dropped_enums;
  /// Old name to new, for those of them that are created again.
  std::map<QualifiedName, QualifiedName> remade_enums;

  /// Each in an order in which the server accepts it. A view that is made again is in both.
  std::vector<QualifiedName> dropped_views;
  std::vector<QualifiedName> created_views;

  std::vector<LinkMove> link_moves;
  /// A table's come after those of the keys that they point at.
  std::vector<Relink> relinks;
  std::vector<Refusal> refusals;
  /// Conversions that no value could survive. An undo tries them all the same, as its table may be empty.
  std::vector<Refusal> impossible;

  const SqlParser& parser() const { return dialect->parser(); }
  /// Null when the table is dropped.
  const TablePair* by_old_name(const QualifiedName& old_name) const;
};

Delta compare(const Dialect& dialect, const SchemaSpec& before, const DesiredSchema& after, Matching matching,
              Diagnostics& diagnostics);

/// The same columns, in any order.
bool same_columns(std::vector<std::string> a, std::vector<std::string> b);

/// The foreign keys of a table that is nothing but a pair of them. In a self junction, `related_…` is second.
std::vector<Constraint> junction_keys(const Table& table);

// The steps of compare(), each in a file of its own.

/// Before all else. It takes the columns of such references out of the matching: they are replaced, not kept.
void find_relinks(const SchemaSpec& before, const SchemaSpec& after, Matching& matching, Delta& delta);
void compare_columns(const SchemaSpec& before, const DesiredSchema& after, const Matching& matching,
                     Delta& delta, Diagnostics& diagnostics);
/// `after` has a shape.
ShapeDelta compare_shapes(const Column& before, const Column& after, const ColumnNotes& notes,
                          Diagnostics& diagnostics);
void compare_constraints(Delta& delta);
void find_link_moves(const SchemaSpec& before, const SchemaSpec& after, Delta& delta);
void compare_views(const SchemaSpec& before, const SchemaSpec& after, Delta& delta);

/// A stored constraint in new names. `owner` is null for a dropped table, whose columns keep their names.
std::optional<Constraint> translate(const Constraint& stored, const TablePair* owner, const Delta& delta);

}  // namespace mb
