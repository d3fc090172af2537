// Reads the JSON that describes a table in a generated header. Its keys are the names of TableInfo's members,
// and a member that has its default value may be left out. A table's name is `[schema, name, flat]`.

#include <deque>
#include <mb/rows/error.hpp>
#include <mutex>
#include <nlohmann/json.hpp>

#include "table_info.hpp"

namespace mb::rows::detail {

using Json = nlohmann::json;

NLOHMANN_JSON_SERIALIZE_ENUM(ConstraintInfo::Kind, {{ConstraintInfo::Kind::check, "check"},
                                                    {ConstraintInfo::Kind::primary_key, "primary_key"},
                                                    {ConstraintInfo::Kind::unique, "unique"},
                                                    {ConstraintInfo::Kind::foreign_key, "foreign_key"}})
NLOHMANN_JSON_SERIALIZE_ENUM(RelationInfo::Kind, {{RelationInfo::Kind::reference, "reference"},
                                                  {RelationInfo::Kind::referred, "referred"},
                                                  {RelationInfo::Kind::junction, "junction"}})

namespace {

constexpr int description_format = 1;

template <class T>
void read(const Json& object, const char* key, T& member) {
  if (const auto found = object.find(key); found != object.end()) found->get_to(member);
}

/// The descriptions are never destroyed, so that a global object may use its tables to the very end.
struct Registry {
  std::mutex mutex;
  std::deque<TableDescription> descriptions;
};

Registry& registry() {
  static auto* const instance = new Registry;
  return *instance;
}

}  // namespace

void from_json(const Json& json, TableName& name) {
  json.at(0).get_to(name.schema);
  json.at(1).get_to(name.name);
  json.at(2).get_to(name.flat);
}

/// `type` is the name that the library goes by. `type_name` is given only where the type's name in SQL
/// differs.
void from_json(const Json& json, ColumnInfo& column) {
  json.at("name").get_to(column.name);
  column.field = column.name;
  json.at("type").get_to(column.type_name);
  column.type = column_type(column.type_name);
  read(json, "field", column.field);
  read(json, "type_name", column.type_name);
  read(json, "labels", column.labels);
  read(json, "nullable", column.nullable);
  read(json, "has_default", column.has_default);
  read(json, "identity", column.identity);
  read(json, "fixed", column.fixed);
  read(json, "computed", column.computed);
}

void from_json(const Json& json, ConstraintInfo& constraint) {
  json.at("kind").get_to(constraint.kind);
  json.at("name").get_to(constraint.name);
  read(json, "table", constraint.table);
  read(json, "columns", constraint.columns);
  constraint.fields = constraint.columns;
  read(json, "fields", constraint.fields);
  read(json, "target", constraint.target);
  read(json, "target_columns", constraint.target_columns);
}

void from_json(const Json& json, RelationInfo& relation) {
  json.at("kind").get_to(relation.kind);
  json.at("field").get_to(relation.field);
  json.at("columns").get_to(relation.columns);
  json.at("target_columns").get_to(relation.target_columns);
  read(json, "junction", relation.junction);
  read(json, "junction_columns", relation.junction_columns);
  read(json, "junction_target_columns", relation.junction_target_columns);
}

void from_json(const Json& json, TableInfo& table) {
  json.at("name").get_to(table.name);
  read(json, "record", table.record);
  read(json, "view", table.view);
  read(json, "columns", table.columns);
  read(json, "key", table.key);
  read(json, "version", table.version);
  read(json, "constraints", table.constraints);
  read(json, "relations", table.relations);
  for (ConstraintInfo& constraint : table.constraints) {
    if (constraint.table.name.empty()) constraint.table = table.name;
  }
  add_labels(table);
}

const TableDescription& read_description(const char* json) {
  TableDescription description;
  try {
    const Json parsed = Json::parse(json);
    if (parsed.at("format") != description_format) {
      throw Error(
          "a newer mb wrote the generated headers than the one whose mb::rows this program links: run "
          "`mb export cpp` with the same version");
    }
    parsed.get_to(description.general);
    const Json variants = parsed.value("variants", Json::object());
    for (const auto& [engine, table] : variants.items()) table.get_to(description.variants[engine]);
  } catch (const Json::exception& error) {
    throw Error(std::string("a generated header is damaged, so run `mb export cpp` again: ") + error.what());
  }
  const std::scoped_lock lock(registry().mutex);
  return registry().descriptions.emplace_back(std::move(description));
}

std::vector<const TableInfo*> described_tables(std::string_view engine) {
  const std::scoped_lock lock(registry().mutex);
  std::vector<const TableInfo*> tables;
  for (const TableDescription& description : registry().descriptions)
    tables.push_back(&description.on(engine));
  return tables;
}

}  // namespace mb::rows::detail
