#include "export/cpp/description.hpp"

#include <algorithm>
#include <set>

#include "model/constraints.hpp"
#include "model/lookup.hpp"
#include "sql/types.hpp"
#include "support/ranges.hpp"
#include "support/text.hpp"

namespace mb::cpp {
namespace {

/// The library takes a missing key for false or empty.
void set_if(Json& object, const char* key, const Json& value) {
  if (value != false && !value.empty()) object[key] = value;
}

Json positions_of(const MappedRecord& record, const Names& columns) {
  Json positions = Json::array();
  for (const std::string& name : columns)
    positions.push_back(std::ranges::find(record.columns, name, &EntryColumn::name) - record.columns.begin());
  return positions;
}

const char* kind_of(ConstraintKind kind) {
  if (kind == ConstraintKind::primary_key) return "primary_key";
  if (kind == ConstraintKind::foreign_key) return "foreign_key";
  return kind == ConstraintKind::check ? "check" : "unique";
}

bool can_be_violated(const Constraint& constraint) {
  return constraint.kind != ConstraintKind::index && constraint.kind != ConstraintKind::sql_index;
}

bool is_kept_by_audit(const Table& table, const std::string& column) {
  return table.audit != Audit::none &&
         (column == "created_at" || column == "created_by" || column == "updated_at");
}

}  // namespace

Describer::Describer(const LinkedRecords& schema, std::string default_schema)
    : schema_(schema), default_schema_(std::move(default_schema)) {
  for (const auto& [name, table] : all_tables(schema.desired.spec)) {
    for (const auto& [key_name, key] : table->foreign_keys) referrers_.insert({key.target, {name, &key}});
  }
  for (const LinkedRecord& record : schema.records) {
    for (const FieldRelation& relation : record.relations) {
      if (relation.kind != FieldRelation::Kind::referred) continue;
      for (const std::string& column : relation.target_columns)
        lists_[{relation.target, column}] = relation.field;
    }
  }
}

Json Describer::name_of(const QualifiedName& table) const {
  return {table.schema, table.name, stored_name(table, default_schema_)};
}

Json Describer::describe_column(const Table& table, const EntryColumn& declared) const {
  const Column& column = *find_column(table, declared.name);
  const std::string own_prefix = std::string(schema_.dialect->info().name) + ":";
  Json json = {{"name", column.name}, {"type", type_sql(column.domain)}};
  if (declared.field != column.name) json["field"] = declared.field;
  Names labels;
  if (is_enum(column.domain)) {
    json["type_name"] = std::exchange(json["type"], column.domain.array ? "enum[]" : "enum");
    if (const Enum* type = find_enum(schema_.desired.spec, enum_of(column.domain))) labels = type->values;
  } else if (column.domain.kind == DomainKind::sql && column.domain.name.starts_with(own_prefix)) {
    json.update({{"type", "any"}, {"type_name", column.domain.name.substr(own_prefix.size())}});
  }
  if (labels.empty() && declared.enumeration) {
    for (const EntryLabel& label : declared.enumeration->labels) labels.push_back(label.label);
  }
  set_if(json, "labels", labels);
  set_if(json, "nullable", column.nullable);
  // The schema leaves out the defaults of an external table, which its record still states.
  const bool identity = declared.generation != Generation::none;
  set_if(json, "has_default", identity || column.server_default || declared.server_default);
  set_if(json, "identity", identity);
  set_if(json, "fixed",
         declared.generation == Generation::identity_always || is_kept_by_audit(table, column.name));
  return json;
}

Json Describer::describe_relation(const MappedRecord& record, const FieldRelation& relation) const {
  using enum FieldRelation::Kind;
  Json json = {{"kind", relation.kind == reference  ? "reference"
                        : relation.kind == referred ? "referred"
                                                    : "junction"},
               {"field", relation.field},
               {"columns", positions_of(record, relation.columns)},
               {"target_columns", relation.target_columns}};
  if (relation.kind != junction) return json;
  json["junction"] = name_of(relation.junction);
  json["junction_columns"] = relation.junction_columns;
  json["junction_target_columns"] = relation.junction_target_columns;
  return json;
}

Names Describer::columns_of(const Table& table, const Constraint& constraint) const {
  if (constraint.sql.empty()) return constraint.columns;
  const Names mentioned = schema_.dialect->parser().mentioned_columns(
      constraint.kind == ConstraintKind::check ? Fragment::expression : Fragment::index_definition,
      constraint.sql);
  Names columns;
  for (const Column& column : table.columns) {
    const auto is_it = [&](const std::string& name) {
      return name == column.name ||
             (schema_.dialect->parser().names_ignore_case() && lower_case(name) == lower_case(column.name));
    };
    if (std::ranges::any_of(mentioned, is_it)) columns.push_back(column.name);
  }
  return columns;
}

/// A column that no field declares is known by the list that brings it about, or else by its own name.
Names Describer::fields_of(const MappedRecord& record, const QualifiedName& table,
                           const Names& columns) const {
  const TableNotes& notes = schema_.desired.notes.tables.at(table);
  Names fields;
  const auto add = [&](const std::string& field) {
    if (!holds(fields, field)) fields.push_back(field);
  };
  for (const FieldRelation& relation : record.linked->relations) {
    if (relation.junction == table) add(relation.field);
  }
  if (!fields.empty()) return fields;
  for (const std::string& column : columns) {
    const auto declared = notes.columns.find(column);
    const auto list = lists_.find({table, column});
    if (declared != notes.columns.end() && !declared->second.field.empty()) {
      add(declared->second.field);
    } else {
      add(list != lists_.end() ? list->second : column);
    }
  }
  return fields;
}

Json Describer::describe_constraint(const MappedRecord& record, const QualifiedName& table,
                                    const Constraint& constraint) const {
  const Names columns = columns_of(*find_table(schema_.desired.spec, table), constraint);
  Json json = {{"kind", kind_of(constraint.kind)}, {"name", constraint.name}};
  if (table != record.table()) json["table"] = name_of(table);
  set_if(json, "columns", columns);
  if (const Names fields = fields_of(record, table, columns); fields != columns) json["fields"] = fields;
  if (constraint.kind != ConstraintKind::foreign_key) return json;
  json["target"] = name_of(constraint.target);
  json["target_columns"] = constraint.target_columns;
  return json;
}

Json Describer::describe_constraints(const MappedRecord& record) const {
  std::vector<QualifiedName> written = {record.table()};
  for (const FieldRelation& relation : record.linked->relations) {
    if (relation.kind == FieldRelation::Kind::junction && !holds(written, relation.junction))
      written.push_back(relation.junction);
  }
  Json constraints = Json::array();
  for (const QualifiedName& table : written) {
    for (const Constraint& constraint : constraints_of(*find_table(schema_.desired.spec, table))) {
      if (can_be_violated(constraint)) constraints.push_back(describe_constraint(record, table, constraint));
    }
  }
  for (auto [each, end] = referrers_.equal_range(record.table()); each != end; ++each) {
    const auto& [table, key] = each->second;
    if (!holds(written, table))
      constraints.push_back(describe_constraint(record, table, as_constraint(*key)));
  }
  return constraints;
}

Json Describer::describe(const MappedRecord& record) const {
  const Table& table = *find_table(schema_.desired.spec, record.table());
  Json json = {{"record", record.name()}, {"name", name_of(record.table())}};
  set_if(json, "view", table.kind == TableKind::view);
  for (const EntryColumn* column : record.columns) json["columns"].push_back(describe_column(table, *column));
  if (!key_positions(record).empty()) json["key"] = positions_of(record, record.entry().primary_key.names);
  if (!record.version_column.empty()) json["version"] = positions_of(record, {record.version_column}).front();
  set_if(json, "constraints", describe_constraints(record));
  for (const FieldRelation& relation : record.linked->relations)
    json["relations"].push_back(describe_relation(record, relation));
  return json;
}

}  // namespace mb::cpp
