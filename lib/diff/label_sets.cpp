#include "diff/label_sets.hpp"

#include <deque>

#include "diff/matching.hpp"
#include "model/lookup.hpp"

namespace mb {
namespace {

const ValueShape* listed_enum(const Column& column) {
  const bool is_list = column.shape && column.shape->kind == ValueShape::Kind::array &&
                       !column.shape->children.empty() && parts_of(column.domain).is(Family::json);
  return is_list && column.shape->children.front().kind == ValueShape::Kind::labels
             ? &column.shape->children.front()
             : nullptr;
}

LabelSet set_in_column(const QualifiedName& table, const Column& column, const ValueShape& shape,
                       const ColumnNotes& notes) {
  const EnumStorage storage = enum_storage(column.domain);
  return {LabelSet::Home::column,
          {table.schema, table.name + "." + column.name},
          shape.labels,
          storage == EnumStorage::json ? EnumStorage::label : storage,
          &notes_of(notes.parts, stored_enum_path(column)),
          notes.where};
}

}  // namespace

std::vector<std::string> LabelSet::names() const {
  std::vector<std::string> names;
  for (const StoredLabel& label : labels) names.push_back(label.name);
  return names;
}

const ValueShape* stored_enum(const Column& column) {
  if (!column.shape || enum_storage(column.domain) == EnumStorage::json) return nullptr;
  const bool array = parts_of(column.domain).array;
  if (array && (column.shape->kind != ValueShape::Kind::array || column.shape->children.empty()))
    return nullptr;
  const ValueShape& shape = array ? column.shape->children.front() : *column.shape;
  return shape.kind == ValueShape::Kind::labels ? &shape : nullptr;
}

ShapePath stored_enum_path(const Column& column) {
  return column.shape->kind == ValueShape::Kind::array ? ShapePath{"[]"} : ShapePath();
}

bool holds_json(const Column& column) {
  const TypeParts type = parts_of(column.domain);
  return column.shape && stored_enum(column) == nullptr && (type.is(Family::json) || type.is(Family::text));
}

LabelSets::LabelSets(const SchemaSpec& spec, const Notes& notes) {
  for (const auto& [name, type] : all_enums(spec)) {
    const EnumNotes& own = notes_of(notes.enums, name);
    LabelSet& set = sets_[name] = {.name = name, .notes = &own.labels, .where = own.where};
    for (const std::string& label : type->values) set.labels.push_back({label});
  }
  // Each column that has labels of its own hands them on to those that refer to it.
  std::multimap<const Column*, const Column*> referrers;
  std::deque<std::pair<const Column*, const LabelSet*>> pending;
  for (const auto& [name, table] : all_tables(spec)) {
    const TableNotes& own = notes_of(notes.tables, name);
    if (table->kind == TableKind::lookup) {
      LabelSet& set = sets_[name] = {
          .home = LabelSet::Home::lookup_table, .name = name, .notes = &own.labels, .where = own.where};
      for (const LookupRow& row : table->rows) set.labels.push_back({row.key});
      pending.emplace_back(find_column(*table, "key"), &set);
    }
    for (const Column& column : table->columns) {
      if (is_enum(column.domain)) by_column_[&column] = &sets_.at(enum_of(column.domain));
      if (!column.shape) continue;
      const ColumnNotes& part = notes_of(own.columns, column.name);
      if (const ValueShape* listed = listed_enum(column))
        in_json_[&column] = set_in_column(name, column, *listed, part);
      const ValueShape* shape = stored_enum(column);
      if (shape == nullptr) continue;
      const LabelSet& set = own_[&column] = set_in_column(name, column, *shape, part);
      pending.emplace_back(&column, by_column_[&column] = &set);
    }
    for (const auto& [key_name, key] : table->foreign_keys) {
      for (std::size_t at = 0; at < key.columns.size(); ++at)
        referrers.emplace(find_column(*find_table(spec, key.target), key.target_columns[at]),
                          find_column(*table, key.columns[at]));
    }
  }
  for (; !pending.empty(); pending.pop_front()) {
    const auto [key, set] = pending.front();
    for (auto [at, end] = referrers.equal_range(key); at != end; ++at) {
      const bool can_hold =
          set->home == LabelSet::Home::column || at->second->domain == primitive_domain("text");
      if (can_hold && by_column_.emplace(at->second, set).second) pending.emplace_back(at->second, set);
    }
  }
}

const LabelSet* LabelSets::listed_in(const Column& column) const {
  const auto found = in_json_.find(&column);
  return found == in_json_.end() ? nullptr : &found->second;
}

const LabelSet* LabelSets::of(const Column& column) const {
  const auto found = by_column_.find(&column);
  return found == by_column_.end() ? nullptr : found->second;
}

}  // namespace mb
