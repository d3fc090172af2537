#pragma once

// How a value gets from one type to another, and whether anything can be lost on the way. The SQL relies on
// the settings of settings.hpp.

#include <string>

#include "mb/spec.hpp"
#include "sql/type_rules.hpp"

namespace mb::postgres {

/// Returns the extension that provides the type, or an empty string if mb knows of none.
std::string extension_of(const Domain& domain);

/// Returns the SQL that converts `value`, a quoted column.
std::string converted(const std::string& value, const TypeParts& from, const TypeParts& to);
/// Returns a query that has a row if the conversion would damage a value of the column. It is empty if the
/// conversion can only succeed or fail. `table` and `column` are quoted.
std::string damaged_values_sql(const std::string& table, const std::string& column, const Domain& from,
                               const Domain& to);
/// Casts a user's expression for storing in the type. Text that is too long fails, rather than being cut.
std::string assigned(const std::string& expression, const Domain& to);

/// Whether a default may differ from row to row, so that adding it rewrites the table.
bool may_be_volatile(const std::string& expression);

/// Returns SQL for the type of an expression, seen through any domains. COALESCE with an untyped null does
/// that.
inline std::string base_type_sql(const std::string& value) {
  return "pg_typeof(coalesce(" + value + ", NULL))";
}
/// Returns SQL that tests whether a result of base_type_sql is a text type.
inline std::string is_text_sql(const std::string& type) {
  return type + "::text IN ('text', 'character varying', 'character', 'name', 'citext')";
}

}  // namespace mb::postgres
