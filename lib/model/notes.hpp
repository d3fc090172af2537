#pragma once

// What the sources say beside the schema: places for messages, and intent for the diff. None of it is stored.

#include <map>
#include <string>
#include <vector>

#include "mb/diff.hpp"
#include "model/entry.hpp"

namespace mb {

/// A name, in its SQL form, that an object may have in the snapshot. Columns and labels leave the schema
/// empty.
struct FormerName {
  QualifiedName name;
  /// This is the place of the `renamed_from` that the name comes from.
  Location where;
  /// The name was worked out from another object's `renamed_from`, as for a junction or an implied column. It
  /// is only a candidate: the diff takes it when the foreign keys agree, and never reports it.
  bool derived = false;
};

struct LabelNotes {
  Location where;
  std::vector<FormerName> former_names;
  std::vector<LocatedString> replaces;
  /// This is the enumerator's value, in decimal, where it is known.
  std::string number;
};

/// A place within a column's values, as ShapeMove spells it.
using ShapePath = std::vector<std::string>;

/// What a column's values become, as text.
struct Recoding {
  std::vector<LabelMove> moves;
  /// A value that no move names aborts the migration.
  bool exhaustive = false;
};

struct ColumnNotes {
  Location where;
  /// This is the C++ field. It is empty for an implied column, and in entries from other emitters.
  std::string field;
  /// No field declares the column: it belongs to a junction, a parent's list or `audit`.
  bool implied = false;
  /// These are the places of `type`, `default_sql` and `generated`. Where one is not known, use `where`.
  BoxedOptional<Location> type_at;
  BoxedOptional<Location> default_sql_at;
  BoxedOptional<Location> generated_at;
  std::vector<FormerName> former_names;
  BoxedOptional<LocatedString> backfill;
  BoxedOptional<LocatedString> convert;
  BoxedOptional<Shape> shape;
  /// This is the one member of the `wrapper` class that the column stands for.
  std::string wrapped;
  /// The diff itself copies the values from these columns, in place of a `backfill`.
  std::vector<std::string> copied_from;
  /// This maps each object and each enum in the column's shape to its members or labels, by name.
  std::map<ShapePath, std::map<std::string, LabelNotes>> parts;
  /// In an undo, this reverses what the migration did to the stored values.
  BoxedOptional<Recoding> recoding;
};

struct TableNotes {
  Location where;
  /// This is the qualified C++ name. It is empty for a junction.
  std::string record;
  bool junction = false;
  std::vector<FormerName> former_names;
  std::map<std::string, ColumnNotes> columns;
  /// A lookup table has these, by the key of each row.
  std::map<std::string, LabelNotes> labels;
  /// This maps the name of each index and constraint to the place that asked for it.
  std::map<std::string, Location> constraints;
  BoxedOptional<Location> view_sql_at;
};

struct EnumNotes {
  Location where;
  /// Only a shared enum has these: the type of a single column follows that column.
  std::vector<FormerName> former_names;
  std::map<std::string, LabelNotes> labels;
};

/// Which index serves a `query` or `join` function.
struct ServedNeed {
  std::string function;
  Location where;
  QualifiedName table;
  std::string index;
};

struct Notes {
  std::map<QualifiedName, TableNotes> tables;
  std::map<QualifiedName, EnumNotes> enums;
  std::vector<ServedNeed> needs;
};

struct DesiredSchema {
  SchemaSpec spec;
  Notes notes;
};

}  // namespace mb
