#pragma once

// Finds which enum each column holds, however it is stored. A column that refers to another holds the same
// enum.

#include <map>
#include <string>
#include <utility>
#include <vector>

#include "model/notes.hpp"
#include "sql/type_rules.hpp"

namespace mb {

struct LabelSet {
  enum class Home {
    enum_type,
    lookup_table,
    /// Only the shape of a column has the labels.
    column,
  };
  Home home = Home::enum_type;
  /// If the labels are only in a column's shape, this is the table's schema and `table.column`.
  QualifiedName name;
  std::vector<StoredLabel> labels;
  EnumStorage storage = EnumStorage::label;
  /// These are the labels' notes, which are blank for a stored schema.
  const std::map<std::string, LabelNotes>* notes = nullptr;
  Location where;

  std::vector<std::string> names() const;
};

/// Returns the labels in a column's shape, if each of its values or array elements is a label, and otherwise
/// null.
const ValueShape* stored_enum(const Column& column);
/// Returns the path of those labels within the shape.
ShapePath stored_enum_path(const Column& column);

/// Whether the column holds its shape as JSON, in a type of JSON or of text.
bool holds_json(const Column& column);

/// Building this takes time in proportion to the schema, even if its foreign keys form cycles.
class LabelSets {
 public:
  LabelSets(const SchemaSpec& spec, const Notes& notes);
  /// Returns null for a column that holds no enum.
  const LabelSet* of(const Column& column) const;
  /// Returns the labels of a JSON column that holds a list of them, and otherwise null.
  const LabelSet* listed_in(const Column& column) const;
  /// Returns the labels of an enum type or a lookup table.
  const LabelSet& named(const QualifiedName& name) const { return sets_.at(name); }

 private:
  std::map<QualifiedName, LabelSet> sets_;
  std::map<const Column*, LabelSet> own_;
  std::map<const Column*, LabelSet> in_json_;
  std::map<const Column*, const LabelSet*> by_column_;
};

}  // namespace mb
