#pragma once

// The CREATE statements of the model's tables, views and indexes. None ends in a semicolon, so each is what
// sqlite_schema holds for a new database.
//
// SQLite can rename no constraint, and its errors name only checks. So a key carries its name only where the
// user chose that name, and a renamed table or column needs no rebuild for the sake of one.

#include <string>
#include <vector>

#include "engines/sqlite/dialect/triggers.hpp"
#include "mb/diff.hpp"

namespace mb::sqlite {

std::string create_table_sql(const std::string& stored_name, const Table& table, const SchemaSpec& spec);
std::string create_view_sql(const std::string& stored_name, const Table& view, const SchemaSpec& spec);
/// The uniques and indexes that stand outside the table's definition.
std::vector<SchemaObject> indexes_of(const QualifiedName& name, const Table& table, const SchemaSpec& spec);

// The parts of a table's definition.

/// A table is STRICT unless a column has a type that STRICT does not take.
bool is_strict(const Table& table);
/// The column that is the table's rowid and AUTOINCREMENT key, or null.
const Column* generated_key(const Table& table);
std::string column_sql(const Column& column, const Table& table, const SchemaSpec& spec);
/// The constraints that follow the columns, in order. A name that the definition leaves out is empty, and a
/// check has the SQL that is stored.
std::vector<Constraint> table_constraints(const Table& table);
/// A foreign key as it follows its one column.
std::string column_reference_sql(const Constraint& key, const SchemaSpec& spec);

}  // namespace mb::sqlite
