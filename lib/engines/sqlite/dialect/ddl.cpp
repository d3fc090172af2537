#include "engines/sqlite/dialect/ddl.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "engines/sqlite/dialect/column_types.hpp"
#include "engines/sqlite/dialect/defaults.hpp"
#include "engines/sqlite/dialect/stored_sql.hpp"
#include "engines/sqlite/dialect/tokens.hpp"
#include "model/constraints.hpp"
#include "model/lookup.hpp"
#include "model/naming.hpp"
#include "sql/foreign_key.hpp"
#include "sql/quote.hpp"
#include "support/text.hpp"

namespace mb::sqlite {
namespace {

using enum ConstraintKind;

/// SQLite gives such a name to the index of a UNIQUE in a table's definition, and no statement may.
bool is_inline_unique(const Constraint& constraint) {
  return constraint.kind == unique && constraint.name.starts_with("sqlite_autoindex_");
}

bool is_separate_index(const Constraint& constraint) {
  return is_plain_index(constraint.kind) || (constraint.kind == unique && !is_inline_unique(constraint));
}

bool has_derived_name(const Constraint& constraint, const Table& table) {
  if (constraint.kind == primary_key) return constraint.name == primary_key_name(table.name);
  if (constraint.kind == foreign_key)
    return constraint.name == foreign_key_name(table.name, constraint.columns, constraint.target.name);
  return is_inline_unique(constraint);
}

std::string name_clause(const Constraint& constraint) {
  return constraint.name.empty() ? "" : "CONSTRAINT " + quote(constraint.name) + " ";
}

std::string references_clause(const Constraint& key, const SchemaSpec& spec) {
  return fmt::format("REFERENCES {} ({}){}", quote(stored_name(key.target, default_schema_of(spec))),
                     quote_list(key.target_columns), foreign_key_clauses(as_foreign_key(key)));
}

std::string constraint_sql(const Constraint& constraint, const SchemaSpec& spec) {
  const std::string name = name_clause(constraint);
  const std::string columns = quote_list(constraint.columns);
  if (constraint.kind == check) return fmt::format("{}CHECK ({})", name, constraint.sql);
  if (constraint.kind == foreign_key)
    return fmt::format("{}FOREIGN KEY ({}) {}", name, columns, references_clause(constraint, spec));
  return fmt::format("{}{} ({})", name, constraint.kind == primary_key ? "PRIMARY KEY" : "UNIQUE", columns);
}

bool is_whole_key(const Column& column, const Table& table) {
  return table.primary_key.columns == Names{column.name};
}

std::string type_of(const Column& column, const Table& table) {
  std::string type = declared_type(column.domain, is_strict(table));
  // An INTEGER key is the rowid, and would turn a NULL into a new number.
  const bool would_number = is_whole_key(column, table) && folded(type) == "integer";
  return would_number && column.generation == Generation::none ? "INT" : type;
}

}  // namespace

bool is_strict(const Table& table) {
  return std::ranges::all_of(table.columns,
                             [](const Column& column) { return allows_strict(column.domain); });
}

const Column* generated_key(const Table& table) {
  const auto found = std::ranges::find_if(table.columns, [&](const Column& column) {
    return column.generation != Generation::none && is_whole_key(column, table);
  });
  return found == table.columns.end() ? nullptr : &*found;
}

std::string column_sql(const Column& column, const Table& table, const SchemaSpec& spec) {
  std::string sql = quote(column.name);
  if (const std::string type = type_of(column, table); !type.empty()) sql += " " + type;
  if (!column.nullable) sql += " NOT NULL";
  if (column.generation != Generation::none && is_whole_key(column, table)) {
    const Constraint key{primary_key, table.primary_key.name};
    sql += fmt::format(" {}PRIMARY KEY AUTOINCREMENT", has_derived_name(key, table) ? "" : name_clause(key));
  }
  if (const std::string value = default_sql(column); !value.empty()) sql += " DEFAULT " + value;
  // With no name, the error quotes the condition, which names the column and follows its renames.
  if (const std::string guard = value_guard(column, spec); !guard.empty()) sql += " CHECK (" + guard + ")";
  return sql;
}

std::vector<Constraint> table_constraints(const Table& table) {
  std::vector<Constraint> constraints;
  for (Constraint& constraint : constraints_of(table)) {
    if (is_separate_index(constraint)) continue;
    if (constraint.kind == primary_key && generated_key(table) != nullptr) continue;
    if (has_derived_name(constraint, table)) constraint.name.clear();
    if (constraint.kind == check) constraint.sql = stored_sql(Fragment::expression, constraint.sql, table);
    constraints.push_back(std::move(constraint));
  }
  return constraints;
}

std::string column_reference_sql(const Constraint& key, const SchemaSpec& spec) {
  return name_clause(key) + references_clause(key, spec);
}

std::string create_table_sql(const std::string& stored_name, const Table& table, const SchemaSpec& spec) {
  std::vector<std::string> parts;
  for (const Column& column : table.columns) parts.push_back(column_sql(column, table, spec));
  for (const Constraint& constraint : table_constraints(table))
    parts.push_back(constraint_sql(constraint, spec));
  return fmt::format("CREATE TABLE {} (\n  {}\n){}", quote(stored_name), join(parts, ",\n  "),
                     is_strict(table) ? " STRICT" : "");
}

std::string create_view_sql(const std::string& stored_name, const Table& view, const SchemaSpec& spec) {
  return fmt::format("CREATE VIEW {} ({}) AS\n{}", quote(stored_name), quote_list(column_names(view)),
                     stored_query(view, spec));
}

std::vector<SchemaObject> indexes_of(const QualifiedName& name, const Table& table, const SchemaSpec& spec) {
  const std::string default_schema = default_schema_of(spec);
  std::vector<SchemaObject> indexes;
  for (const Constraint& constraint : constraints_of(table)) {
    if (!is_separate_index(constraint)) continue;
    const std::string stored = stored_name({name.schema, constraint.name}, default_schema);
    const bool is_unique = constraint.kind == unique || constraint.kind == unique_sql_index;
    const std::string definition = constraint.sql.empty()
                                       ? "(" + quote_list(constraint.columns) + ")"
                                       : stored_sql(Fragment::index_definition, constraint.sql, table);
    indexes.push_back(
        {stored, fmt::format("CREATE {}INDEX {} ON {} {}", is_unique ? "UNIQUE " : "", quote(stored),
                             quote(stored_name(name, default_schema)), definition)});
  }
  return indexes;
}

}  // namespace mb::sqlite
