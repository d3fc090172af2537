#include "failure.hpp"

#include <algorithm>
#include <mb/rows/error.hpp>

namespace mb::rows::detail {
namespace {

using Names = std::vector<std::string>;

std::string joined(const Names& names, std::string_view separator) {
  std::string text;
  for (const std::string& name : names) text.append(&name == names.data() ? "" : separator).append(name);
  return text;
}

/// SQLite's messages have the name alone for a check.
bool is_violated_table(const TableName& name, const Violation& violation) {
  if (violation.table.empty()) return true;
  return violation.schema.empty() ? name.flat == violation.table
                                  : name.schema == violation.schema && name.name == violation.table;
}

bool has_name(const ConstraintInfo& constraint, const Violation& violation) {
  const TableName& table = constraint.table;
  // An engine with no schemas gives an index the same prefix as its table.
  return constraint.name == violation.constraint ||
         (violation.schema.empty() && table.flat != table.name &&
          table.schema + "_" + constraint.name == violation.constraint);
}

bool has_columns(const ConstraintInfo& constraint, const Violation& violation) {
  using enum ConstraintInfo::Kind;
  if (constraint.columns != violation.columns) return false;
  if (violation.kind == Violation::Kind::unique)
    return constraint.kind == primary_key || constraint.kind == unique;
  return violation.kind == Violation::Kind::foreign_key && constraint.kind == foreign_key &&
         (violation.target.empty() || constraint.target.flat == violation.target);
}

/// Returns the name that mb gives such a constraint, for a table whose description has not been read.
std::string usual_name(const Violation& violation) {
  if (!violation.constraint.empty() || violation.columns.empty()) return violation.constraint;
  const std::string columns = violation.table + "_" + joined(violation.columns, "_");
  if (violation.kind == Violation::Kind::primary_key) return "pk_" + violation.table;
  if (violation.kind == Violation::Kind::unique) return "uq_" + columns;
  if (violation.kind == Violation::Kind::foreign_key) return "fk_" + columns + "_to_" + violation.target;
  return {};
}

const ConstraintInfo* find_constraint(const TableInfo& table, const Violation& violation) {
  const auto found = std::ranges::find_if(table.constraints, [&](const ConstraintInfo& constraint) {
    if (!is_violated_table(constraint.table, violation)) return false;
    if (!violation.constraint.empty()) return has_name(constraint, violation);
    return violation.kind == Violation::Kind::primary_key
               ? constraint.kind == ConstraintInfo::Kind::primary_key
               : has_columns(constraint, violation);
  });
  return found == table.constraints.end() ? nullptr : &*found;
}

Names fields_of(const Names& columns, const TableInfo& table) {
  Names fields;
  for (const std::string& name : columns) {
    const auto column = std::ranges::find(table.columns, name, &ColumnInfo::name);
    const std::string& field = column == table.columns.end() ? name : column->field;
    if (std::ranges::count(fields, field) == 0) fields.push_back(field);
  }
  return fields;
}

std::string_view rule_of(const Violation& violation) {
  switch (violation.kind) {
    case Violation::Kind::primary_key:
    case Violation::Kind::unique:
      return "another row has the same value";
    case Violation::Kind::foreign_key:
      return "a reference would point at no row";
    case Violation::Kind::not_null:
      return "a required value is missing";
    case Violation::Kind::check:
      break;
  }
  return "the row fails a check";
}

[[noreturn]] void throw_violation(const Violation& violation, const TableInfo* table, const std::string& name,
                                  const Names& fields) {
  std::string message(rule_of(violation));
  if (!fields.empty())
    message += (fields.size() == 1 ? ", in the field " : ", in the fields ") + joined(fields, ", ");
  if (table != nullptr && !is_violated_table(table->name, violation))
    message += ", in table " + violation.table;
  if (!name.empty()) message += " (" + name + ")";
  if (table == nullptr && !violation.table.empty()) message = "table " + violation.table + ": " + message;
  throw ConstraintError(about(table, message + ". The database says: " + violation.message), name, fields);
}

}  // namespace

void throw_constraint_error(const Violation& violation, const TableInfo* table, std::string_view engine) {
  std::vector<const TableInfo*> tables = described_tables(engine);
  if (table != nullptr) tables.insert(tables.begin(), table);
  const auto owner = std::ranges::find_if(tables, [&](const TableInfo* each) {
    return !violation.table.empty() && is_violated_table(each->name, violation);
  });
  if (table == nullptr && owner != tables.end()) table = *owner;
  for (const TableInfo* each : tables) {
    if (const ConstraintInfo* constraint = find_constraint(*each, violation))
      throw_violation(violation, table != nullptr ? table : each, constraint->name, constraint->fields);
  }
  throw_violation(violation, table, usual_name(violation),
                  owner == tables.end() ? violation.columns : fields_of(violation.columns, **owner));
}

std::string parameter_label(const Statement& statement, std::size_t at) {
  const ColumnInfo* const column = statement.parameters[at].column;
  return column != nullptr ? column->label : about(statement.table, "argument $" + std::to_string(at + 1));
}

void throw_value_error(std::string_view place, const BadValue& error) {
  throw ValueError(std::string(place) + ": " + error.cause);
}

std::string about(const TableInfo* table, std::string_view message) {
  return (table != nullptr ? table->label + ": " : "").append(message);
}

}  // namespace mb::rows::detail
