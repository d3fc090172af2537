#include "model/lookup.hpp"

#include <algorithm>

#include "model/naming.hpp"
#include "model/spellings.hpp"

namespace mb {
namespace {

template <class Value>
const Value* find_in(const SchemaSpec& spec, std::map<std::string, Value> Schema::* member,
                     const QualifiedName& name) {
  const auto schema = spec.schemas.find(name.schema);
  if (schema == spec.schemas.end()) return nullptr;
  const auto found = (schema->second.*member).find(name.name);
  return found == (schema->second.*member).end() ? nullptr : &found->second;
}

template <class Value>
std::vector<std::pair<QualifiedName, const Value*>> all_in(const SchemaSpec& spec,
                                                           std::map<std::string, Value> Schema::* member) {
  std::vector<std::pair<QualifiedName, const Value*>> all;
  for (const auto& [schema_name, schema] : spec.schemas) {
    for (const auto& [name, value] : schema.*member)
      all.emplace_back(QualifiedName{schema_name, name}, &value);
  }
  return all;
}

}  // namespace

std::string dotted(const QualifiedName& name) { return name.schema + "." + name.name; }

const Table* find_table(const SchemaSpec& spec, const QualifiedName& name) {
  return find_in(spec, &Schema::tables, name);
}

Table* find_table(SchemaSpec& spec, const QualifiedName& name) {
  return const_cast<Table*>(find_table(std::as_const(spec), name));
}

const Enum* find_enum(const SchemaSpec& spec, const QualifiedName& name) {
  return find_in(spec, &Schema::enums, name);
}

Enum* find_enum(SchemaSpec& spec, const QualifiedName& name) {
  return const_cast<Enum*>(find_enum(std::as_const(spec), name));
}

const Column* find_column(const Table& table, std::string_view name) {
  const auto found = std::ranges::find(table.columns, name, &Column::name);
  return found == table.columns.end() ? nullptr : &*found;
}

Column* find_column(Table& table, std::string_view name) {
  return const_cast<Column*>(find_column(std::as_const(table), name));
}

std::vector<std::pair<QualifiedName, const Table*>> all_tables(const SchemaSpec& spec) {
  return all_in(spec, &Schema::tables);
}

std::vector<std::pair<QualifiedName, const Enum*>> all_enums(const SchemaSpec& spec) {
  return all_in(spec, &Schema::enums);
}

bool has_sequence(const SchemaSpec& spec, const QualifiedName& name) {
  for (const auto& [schema_name, schema] : spec.schemas) {
    if (!name.schema.empty() && name.schema != schema_name) continue;
    for (const auto& [table_name, table] : schema.tables) {
      for (const Column& column : table.columns) {
        if (column.generation != Generation::none && sequence_name(table_name, column.name) == name.name)
          return true;
      }
    }
  }
  return false;
}

std::string_view action_name(Action action) { return spelling(action); }

std::optional<Action> action_named(std::string_view name) {
  const std::vector<std::string>& names = spellings<Action>();
  const auto found = std::ranges::find(names, name);
  if (found == names.end()) return std::nullopt;
  return static_cast<Action>(found - names.begin());
}

}  // namespace mb
