#include "reflect/source.hpp"

#include <algorithm>
#include <mb/rows/codec/conversions.hpp>
#include <mb/rows/error.hpp>
#include <utility>

#include "failure.hpp"
#include "reflect/json_values.hpp"
#include "reflect/lookup.hpp"
#include "reflect/table_description.hpp"
#include "values/coercion.hpp"

namespace mb::rows::detail {
namespace {

bool is_omitted(const Value& value) { return value.kind == Kind::omitted; }

}  // namespace

ReflectedSource::ReflectedSource(std::shared_ptr<Pool> pool, const CatalogTable& listed)
    : pool_(std::move(pool)) {
  const std::vector<CatalogTable> around = read_catalog(*pool_, &listed);
  const auto found = std::ranges::find_if(around, [&](const CatalogTable& table) {
    return table.name == listed.name && table.schema == listed.schema;
  });
  if (found == around.end() || found->columns.empty()) {
    throw Error(
        (listed.view ? "view " : "table ") + shortest_name(listed) +
        ": it has no columns that can be read. It may need a table, a function or a module that is missing");
  }
  table_ = *found;
  relations_ = find_relations(*found, around);
  description_ = &describe_table(*found, around, relations_);
  for (const Catalog::Column& column : table_.columns) positions_.emplace(column.name, positions_.size());
}

int ReflectedSource::position(std::string_view column) const {
  if (const auto found = positions_.find(column); found != positions_.end()) return found->second;
  throw_unknown_column(column);
}

void ReflectedSource::throw_unknown_column(std::string_view column) const {
  std::vector<std::string> names;
  for (const Catalog::Column& each : table_.columns) names.push_back(each.name);
  throw ValueError(about(
      &info(), "it has no column " + describe_value(Value::of_text(column)) + suggest_names(column, names)));
}

std::shared_ptr<const ReflectedSource> ReflectedSource::target(int relation) const {
  std::unique_lock lock(mutex_);
  if (const auto found = targets_.find(relation); found != targets_.end()) return found->second;
  // Another thread may wait for the lock while it holds the connection that this one needs.
  lock.unlock();
  const NamedRelation& named = relations_[relation];
  auto read = std::make_shared<const ReflectedSource>(
      pool_, find_table(*pool_, named.target_schema, named.target_table));
  lock.lock();
  return targets_.emplace(relation, std::move(read)).first->second;
}

/// Without the relation's own columns, `{"author": null}` would more likely be a mistake for `author_id`.
bool ReflectedSource::is_loaded(std::string_view name, const Value& value, const Value* members) const {
  if (value.kind != Kind::object && value.kind != Kind::list && value.kind != Kind::null) return false;
  return std::ranges::any_of(relations_, [&](const NamedRelation& relation) {
    return relation.has_name(name) && std::ranges::none_of(relation.info.columns, [&](int column) {
             return is_omitted(members[column]);
           });
  });
}

Value* ReflectedSource::members(const Value& row, Loaded loaded, Arena& arena) const {
  Value* const members = arena.values(table_.columns.size());
  std::fill_n(members, table_.columns.size(), Value::omitted());
  expect_object(row, "a row", info());
  std::vector<std::size_t> others;
  for (std::size_t at = 0; at < row.size; ++at) {
    if (const auto found = positions_.find(key_at(row, at)); found != positions_.end()) {
      members[found->second] = value_at(row, at);
    } else {
      others.push_back(at);
    }
  }
  for (const std::size_t at : others) {
    if (loaded == Loaded::refused || !is_loaded(key_at(row, at), value_at(row, at), members))
      throw_unknown_column(key_at(row, at));
  }
  return members;
}

void ReflectedSource::write_row(const Value* members, RowWriter& writer) const {
  for (int column = 0; column < std::ssize(table_.columns); ++column) {
    const bool is_written = !is_omitted(members[column]) && !table_.columns[column].computed;
    writer.put(is_written ? value_to_store(members[column], form(column), writer.arena) : Value::omitted());
  }
}

void ReflectedSource::write_key(const Value& key, std::span<const int> columns, RowWriter& writer) const {
  const ColumnType& first = form(columns.front()).type;
  const bool takes_any_json = columns.size() == 1 && (first.array || is_json(first));
  const bool is_row =
      key.kind == Kind::object && (!takes_any_json || find_member(key, info().columns[columns[0]].name));
  const bool is_list = key.kind == Kind::list && !takes_any_json;
  if (!is_row && (is_list ? key.size : 1) != columns.size()) {
    std::string names;
    for (const int column : columns) names += (names.empty() ? "" : ", ") + info().columns[column].name;
    throw ValueError(about(
        &info(), describe_value(key) + " is not a key, which needs a value for each of (" + names + ")"));
  }
  for (std::size_t part = 0; part < columns.size(); ++part) {
    const ColumnInfo& column = info().columns[columns[part]];
    const Value* const json = is_row ? find_member(key, column.name) : (is_list ? key.items() + part : &key);
    if (json == nullptr)
      throw ValueError(column.label + ": the object has no value for it, so it names no row");
    try {
      writer.put(value_to_compare(*json, form(columns[part]), writer.arena));
    } catch (const BadValue& error) {
      throw_value_error(column.label, error);
    }
  }
}

Value ReflectedSource::read_row(RowReader& reader) const {
  const std::size_t width = table_.columns.size();
  Value* const members = reader.arena.values(2 * width);
  for (std::size_t& at = reader.at = 0; at < width; ++at) {
    members[2 * at] = Value::of_text(table_.columns[at].name);
    members[2 * at + 1] = value_to_show(reader.values[at], table_.traits[at].form, reader.arena);
  }
  return Value::of_data(Kind::object, members, width);
}

void expect_object(const Value& json, std::string_view what, const TableInfo& table) {
  if (json.kind != Kind::object)
    throw ValueError(
        about(&table, std::string(what) + " must be a JSON object, and this is " + describe_value(json)));
}

}  // namespace mb::rows::detail
