#include "link/shapes.hpp"

#include <algorithm>

#include "sql/type_rules.hpp"

namespace mb::link {
namespace {

std::vector<FormerName> former_names(const Record& record, const std::vector<LocatedString>& renamed_from,
                                     const std::string& name) {
  std::vector<FormerName> names;
  for (const LocatedString& old : renamed_from) {
    if (old.text != name) names.push_back({{{}, old.text}, record.at(old.where)});
  }
  return names;
}

class ShapeAdder {
 public:
  ShapeAdder(const Record& record, ColumnNotes& notes, bool keeps_numbers)
      : record_(record), notes_(notes), keeps_numbers_(keeps_numbers) {}

  ValueShape add(const Shape& shape) {
    ValueShape stored{shape.kind, shape.name, shape.nullable};
    for (const EntryLabel& label : shape.labels) {
      notes_.parts[path_][label.label] = notes_of_label(record_, label, notes_.where);
      stored.labels.push_back({label.label, keeps_numbers_ ? label.number : ""});
    }
    // The loop goes backwards, as a derived class's member hides its base's.
    for (auto child = shape.children.rbegin(); child != shape.children.rend(); ++child) {
      const bool is_member = shape.kind == Shape::Kind::object;
      const LabelNotes notes{child->where.file.empty() ? notes_.where : child->where,
                             former_names(record_, child->renamed_from, child->name)};
      if (is_member && !notes_.parts[path_].emplace(child->name, notes).second) continue;
      path_.push_back(is_member ? "." + child->name : shape.kind == Shape::Kind::map ? "{}" : "[]");
      stored.children.push_back(add(*child));
      path_.pop_back();
    }
    std::ranges::sort(stored.labels, {}, &StoredLabel::name);
    std::ranges::sort(stored.children, {}, &ValueShape::name);
    return stored;
  }

 private:
  const Record& record_;
  ColumnNotes& notes_;
  bool keeps_numbers_;
  ShapePath path_;
};

}  // namespace

LabelNotes notes_of_label(const Record& record, const EntryLabel& label, const Location& otherwise) {
  return {label.where.file.empty() ? otherwise : label.where,
          former_names(record, label.renamed_from, label.label), label.replaces, label.number};
}

void add_shape(const Record& record, const Shape& shape, Column& column, ColumnNotes& notes) {
  if (shape.kind == Shape::Kind::unknown) return;
  const EnumStorage storage = enum_storage(column.domain);
  column.shape =
      ShapeAdder(record, notes, storage == EnumStorage::number || storage == EnumStorage::either).add(shape);
  // The column says whether it is nullable.
  column.shape->nullable = false;
}

}  // namespace mb::link
