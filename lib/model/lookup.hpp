#pragma once

// Finding things in a SchemaSpec. Each finder returns null when there is no such object.

#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "mb/spec.hpp"

namespace mb {

/// Returns `schema.name`, for messages and `--allow`.
std::string dotted(const QualifiedName& name);

/// Returns the name that a table, a view or an index has on an engine with no schemas.
inline std::string stored_name(const QualifiedName& name, const std::string& default_schema) {
  return name.schema == default_schema ? name.name : name.schema + "_" + name.name;
}

const Table* find_table(const SchemaSpec& spec, const QualifiedName& name);
Table* find_table(SchemaSpec& spec, const QualifiedName& name);
const Enum* find_enum(const SchemaSpec& spec, const QualifiedName& name);
Enum* find_enum(SchemaSpec& spec, const QualifiedName& name);
const Column* find_column(const Table& table, std::string_view name);
Column* find_column(Table& table, std::string_view name);

/// Returns every table and view, in order of name.
std::vector<std::pair<QualifiedName, const Table*>> all_tables(const SchemaSpec& spec);
std::vector<std::pair<QualifiedName, const Enum*>> all_enums(const SchemaSpec& spec);

/// Whether a column is numbered by a sequence of this name. A name with no schema matches in any schema.
bool has_sequence(const SchemaSpec& spec, const QualifiedName& name);

inline std::string default_schema_of(const SchemaSpec& spec) {
  return spec.default_schema.empty() ? "public" : spec.default_schema;
}

/// Whether the table holds rows and mb manages it.
inline bool is_stored(const Table& table) {
  return table.kind == TableKind::table || table.kind == TableKind::lookup;
}

inline Domain primitive_domain(std::string name) { return {DomainKind::primitive, std::move(name)}; }
inline Domain enum_domain(const QualifiedName& type, bool array = false) {
  return {DomainKind::enumeration, type.name, type.schema, array};
}
/// Whether the type is an enum, or an array of one.
inline bool is_enum(const Domain& domain) { return domain.kind == DomainKind::enumeration; }
inline QualifiedName enum_of(const Domain& domain) { return {domain.schema, domain.name}; }

/// Spells an action as attributes and JSON do, such as `set_null`.
std::string_view action_name(Action action);
std::optional<Action> action_named(std::string_view name);

}  // namespace mb
