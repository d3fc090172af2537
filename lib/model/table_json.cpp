#include "model/table_json.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "model/lookup.hpp"
#include "model/naming.hpp"

namespace mb {
namespace {

using Indexes = std::map<std::string, Index>;
using IndexNamer = std::string (*)(std::string_view, const Names&);

/// Gives the sorted column lists. Their names go in `names`, in the same order, unless all follow the rule.
Json index_lists(const Indexes& indexes, const std::string& table, IndexNamer rule, Json& extra,
                 const char* names) {
  std::vector<std::pair<Names, std::string>> sorted;
  for (const auto& [name, index] : indexes) sorted.emplace_back(index.columns, name);
  std::ranges::sort(sorted);
  const bool by_rule =
      std::ranges::all_of(sorted, [&](const auto& one) { return one.second == rule(table, one.first); });
  Json lists = Json::array();
  for (const auto& [columns, name] : sorted) {
    lists.push_back(columns);
    if (!by_rule) extra[names].push_back(name);
  }
  return lists;
}

Indexes read_indexes(const JsonField& lists, const std::string& table, IndexNamer rule,
                     const std::optional<JsonField>& written_names) {
  const std::vector<JsonField> items = lists.items();
  const Names names = written_names ? written_names->names() : Names();
  if (written_names && names.size() != items.size())
    written_names->fail("expected one name for each column list");
  Indexes indexes;
  for (std::size_t at = 0; at < items.size(); ++at) {
    const Names columns = items[at].names();
    const std::string name = written_names ? names[at] : rule(table, columns);
    if (!indexes.emplace(name, Index{name, columns}).second) items[at].fail("it is listed twice");
  }
  return indexes;
}

Json foreign_keys_json(const Table& table, Json& extra) {
  Json keys = Json::object();
  for (const auto& [name, key] : table.foreign_keys) {
    Json& json = keys[name];
    json["name"] = name;
    json["columns"] = key.columns;
    json["ref_schema"] = key.target.schema;
    json["ref_table"] = key.target.name;
    json["ref_columns"] = key.target_columns;
    json["on_delete"] = spelled(key.on_delete, action_spellings);
    if (key.on_update != Action::no_action)
      extra["on_update"][name] = spelled(key.on_update, action_spellings);
    if (key.deferral != Deferral::none) extra["deferral"][name] = spelled(key.deferral, deferral_spellings);
  }
  return keys;
}

ForeignKey read_foreign_key(const std::string& name, const JsonField& field, const JsonField& extra) {
  field.only({"name", "columns", "ref_schema", "ref_table", "ref_columns", "on_delete"});
  if (field["name"].name() != name) field["name"].fail("it differs from the key that it stands under");
  ForeignKey key{name,
                 field["columns"].names(),
                 {field["ref_schema"].name(), field["ref_table"].name()},
                 field["ref_columns"].names(),
                 field["on_delete"].choice<Action>(action_spellings)};
  if (const auto action = extra.object_or_empty("on_update").find(name)) {
    key.on_update = action->choice<Action>(action_spellings);
  }
  if (const auto deferral = extra.object_or_empty("deferral").find(name)) {
    key.deferral = deferral->choice<Deferral>(deferral_spellings);
  }
  return key;
}

void write_extras(const Table& table, Json& extra) {
  if (table.kind != TableKind::table) extra["kind"] = spelled(table.kind, kind_spellings);
  if (!table.primary_key.columns.empty() && table.primary_key.name != primary_key_name(table.name)) {
    extra["primary_key_name"] = table.primary_key.name;
  }
  for (const auto& [name, check] : table.checks) extra["checks"][name] = check.expression;
  for (const auto& [name, index] : table.sql_indexes) {
    extra["sql_indexes"][name] = {{"unique", index.unique}, {"definition", index.definition}};
  }
  if (table.audit != Audit::none) extra["audit"] = spelled(table.audit, audit_spellings);
  if (table.row_level_security) extra["row_level_security"] = true;
  if (!table.comment.empty()) extra["comment"] = table.comment;
  for (const LookupRow& row : table.rows) extra["rows"].push_back({{"key", row.key}, {"value", row.value}});
  if (!table.query.empty()) extra["query"] = table.query;
  for (const QualifiedName& read : table.reads) extra["reads"].push_back(name_json(read));
}

void read_extras(const JsonField& extra, Table& table) {
  extra.only({"kind", "primary_key_name", "unique_names", "index_names", "on_update", "deferral", "checks",
              "sql_indexes", "audit", "row_level_security", "comment", "rows", "query", "reads"});
  if (const auto kind = extra.find("kind")) table.kind = kind->choice<TableKind>(kind_spellings);
  if (!table.primary_key.columns.empty()) {
    table.primary_key.name = extra.optional_text("primary_key_name").value_or(primary_key_name(table.name));
  }
  for (const auto& [name, check] : extra.object_or_empty("checks").members())
    table.checks[name] = {name, check.name()};
  for (const auto& [name, index] : extra.object_or_empty("sql_indexes").members()) {
    index.only({"unique", "definition"});
    table.sql_indexes[name] = {name, index["unique"].flag(), index["definition"].name()};
  }
  if (const auto audit = extra.find("audit")) table.audit = audit->choice<Audit>(audit_spellings);
  table.row_level_security = extra.flag_or_false("row_level_security");
  table.comment = extra.text_or_empty("comment");
  for (const JsonField& row : extra.items_or_none("rows")) {
    row.only({"key", "value"});
    table.rows.push_back({row["key"].text(), row["value"].text()});
  }
  table.query = extra.text_or_empty("query");
  for (const JsonField& read : extra.items_or_none("reads")) table.reads.push_back(read_name(read));
}

/// An enum's own name, unless the table also uses one of that name from another schema.
std::string enum_key(const Table& table, const Domain& domain) {
  const bool clashes = std::ranges::any_of(table.columns, [&](const Column& other) {
    return is_enum(other.domain) && other.domain.name == domain.name && other.domain.schema != domain.schema;
  });
  return clashes ? dotted(enum_of(domain)) : domain.name;
}

Json enums_json(const Table& table, const LabelSource& labels) {
  Json enums = Json::object();
  for (const Column& column : table.columns) {
    if (!is_enum(column.domain)) continue;
    enums[enum_key(table, column.domain)] = {{"name", column.domain.name},
                                             {"values", labels(enum_of(column.domain))}};
  }
  return enums;
}

Json shape_json(const ValueShape& shape) {
  Json json = {{"kind", spelled(shape.kind, shape_spellings)}};
  if (!shape.name.empty()) json["name"] = shape.name;
  if (shape.nullable) json["nullable"] = true;
  for (const StoredLabel& label : shape.labels) {
    Json& item = json["labels"].emplace_back(Json{{"name", label.name}});
    if (!label.number.empty()) item["number"] = label.number;
  }
  for (const ValueShape& child : shape.children) json["children"].push_back(shape_json(child));
  return json;
}

ValueShape read_shape(const JsonField& field) {
  field.only({"kind", "name", "nullable", "labels", "children"});
  ValueShape shape{field["kind"].choice<ValueShape::Kind>(shape_spellings), field.text_or_empty("name"),
                   field.flag_or_false("nullable")};
  for (const JsonField& label : field.items_or_none("labels"))
    shape.labels.push_back({label.only({"name", "number"})["name"].text(), label.text_or_empty("number")});
  for (const JsonField& child : field.items_or_none("children")) shape.children.push_back(read_shape(child));
  return shape;
}

Json column_json(const Column& column, const std::string& schema, const LabelSource& labels) {
  const bool enumeration = is_enum(column.domain);
  Json json = Json::object();
  json["name"] = column.name;
  json["domain"] = domain_json(column.domain, enumeration ? labels(enum_of(column.domain)) : Names());
  json["nullable"] = column.nullable;
  json["server_default"] = column.server_default ? Json(*column.server_default) : Json();
  if (enumeration && column.domain.schema != schema) json["mb"]["enum_schema"] = column.domain.schema;
  if (column.domain.array) json["mb"]["array"] = true;
  if (column.generation != Generation::none)
    json["mb"]["generated"] = spelled(column.generation, generation_spellings);
  if (!column.comment.empty()) json["mb"]["comment"] = column.comment;
  if (column.shape) json["mb"]["shape"] = shape_json(*column.shape);
  return json;
}

Column read_column(const JsonField& field, const std::string& schema, const LabelSink& labels) {
  field.only({"name", "domain", "nullable", "server_default", "mb"});
  const JsonField extra = field.object_or_empty("mb");
  extra.only({"enum_schema", "array", "generated", "comment", "shape"});
  Names values;
  Column column{field["name"].name(), read_domain(field["domain"], values), field["nullable"].flag(),
                field.optional_text("server_default")};
  if (const auto generated = extra.find("generated")) {
    column.generation = generated->choice<Generation>(generation_spellings);
  }
  column.comment = extra.text_or_empty("comment");
  if (const auto shape = extra.find("shape")) column.shape = read_shape(*shape);
  if (is_enum(column.domain)) {
    column.domain.schema = extra.optional_text("enum_schema").value_or(schema);
    column.domain.array = extra.flag_or_false("array");
    labels(enum_of(column.domain), std::move(values), field);
  } else if (const auto array = extra.find("array")) {
    array->fail("it is for an enum; any other array is written as in {\"sql\": \"text[]\"}");
  }
  return column;
}

Json in_style(Json by_name, SnapshotStyle style) {
  if (style == SnapshotStyle::objects) return by_name;
  Json list = Json::array();
  for (Json& item : by_name) list.push_back(std::move(item));
  return list;
}

/// The members of an object, or the items of a list, each with its name.
std::vector<std::pair<std::string, JsonField>> named_items(const JsonField& field) {
  if (!field.value().is_array()) return field.members();
  std::vector<std::pair<std::string, JsonField>> items;
  for (const JsonField& item : field.items()) items.emplace_back(item["name"].name(), item);
  return items;
}

/// A list gives no schema, so of two enums with one name it is the one with the column's labels.
JsonField listed_enum(const JsonField& enums, const Table& table, const Column& column,
                      const JsonField& written) {
  if (!enums.value().is_array()) return enums[enum_key(table, column.domain)];
  std::optional<JsonField> found;
  for (const auto& [name, item] : named_items(enums)) {
    if (name != column.domain.name) continue;
    if (!found || item["values"].value() == written["domain"]["enum"]["values"].value()) found = item;
  }
  if (!found) enums.fail(fmt::format("it lacks the enum {}", column.domain.name));
  return *found;
}

}  // namespace

Json table_json(const Table& table, const std::string& schema, const LabelSource& labels,
                SnapshotStyle style) {
  Json extra = Json::object();
  Json json = Json::object();
  json["columns"] = Json::array();
  for (const Column& column : table.columns) json["columns"].push_back(column_json(column, schema, labels));
  json["primary_key"] = table.primary_key.columns;
  json["uniques"] = index_lists(table.uniques, table.name, unique_name, extra, "unique_names");
  json["indexes"] = index_lists(table.indexes, table.name, index_name, extra, "index_names");
  json["foreign_keys"] = in_style(foreign_keys_json(table, extra), style);
  json["enums"] = in_style(enums_json(table, labels), style);
  write_extras(table, extra);
  if (!extra.empty()) json["mb"] = std::move(extra);
  return json;
}

Table read_table(const JsonField& field, const QualifiedName& name, const LabelSink& labels) {
  field.only({"columns", "primary_key", "uniques", "indexes", "foreign_keys", "enums", "mb"});
  const JsonField extra = field.object_or_empty("mb");
  Table table{name.name};
  const std::vector<JsonField> columns = field["columns"].items();
  for (const JsonField& column : columns) table.columns.push_back(read_column(column, name.schema, labels));
  table.primary_key.columns = field["primary_key"].names();
  table.uniques = read_indexes(field["uniques"], table.name, unique_name, extra.find("unique_names"));
  table.indexes = read_indexes(field["indexes"], table.name, index_name, extra.find("index_names"));
  for (const auto& [key, value] : named_items(field["foreign_keys"])) {
    if (!table.foreign_keys.emplace(key, read_foreign_key(key, value, extra)).second)
      value.fail("it is listed twice");
  }
  const JsonField enums = field["enums"];
  for (std::size_t at = 0; at < columns.size(); ++at) {
    const Column& column = table.columns[at];
    if (!is_enum(column.domain)) continue;
    const JsonField listed = listed_enum(enums, table, column, columns[at]);
    labels(enum_of(column.domain), listed.only({"name", "values"})["values"].texts(), listed);
  }
  read_extras(extra, table);
  return table;
}

}  // namespace mb
