#pragma once

// Which enum each column holds, however it is stored. A column that refers to another holds what that one
// does.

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
  /// For a column, its table's schema and `table.column`.
  QualifiedName name;
  std::vector<StoredLabel> labels;
  EnumStorage storage = EnumStorage::label;
  /// Of the labels; blank for a stored schema.
  const std::map<std::string, LabelNotes>* notes = nullptr;
  Location where;

  std::vector<std::string> names() const;
};

/// The labels in a column's shape, when each of its values, or each element of its array, is one. Else null.
const ValueShape* stored_enum(const Column& column);
/// The place of those labels within the shape.
ShapePath stored_enum_path(const Column& column);

/// Whether the column holds its shape as JSON, in a type of JSON or of text.
bool holds_json(const Column& column);

/// It takes time in proportion to the schema, whatever rings its foreign keys form.
class LabelSets {
 public:
  LabelSets(const SchemaSpec& spec, const Notes& notes);
  /// Null for a column that holds no enum.
  const LabelSet* of(const Column& column) const;
  /// For a column of JSON that holds a list of labels; else null.
  const LabelSet* listed_in(const Column& column) const;
  /// Of an enum type or a lookup table.
  const LabelSet& named(const QualifiedName& name) const { return sets_.at(name); }

 private:
  std::map<QualifiedName, LabelSet> sets_;
  std::map<const Column*, LabelSet> own_;
  std::map<const Column*, LabelSet> in_json_;
  std::map<const Column*, const LabelSet*> by_column_;
};

}  // namespace mb
