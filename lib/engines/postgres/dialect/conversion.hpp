#pragma once

// How a value gets from one type to another, and whether anything can be lost on the way. The SQL relies on
// the settings of settings.hpp.

#include <string>

#include "mb/spec.hpp"
#include "sql/type_rules.hpp"

namespace mb::postgres {

/// The extension that brings the type, where mb knows it; else empty.
std::string extension_of(const Domain& domain);

/// The SQL that converts `value`, a quoted column.
std::string converted(const std::string& value, const TypeParts& from, const TypeParts& to);
/// A query that has a row where that conversion would damage a value of the column. Empty when it can only
/// succeed or fail. `table` and `column` are quoted.
std::string damaged_values_sql(const std::string& table, const std::string& column, const Domain& from,
                               const Domain& to);
/// A user's expression as a value to store in the type. Text that is too long fails, rather than being cut.
std::string assigned(const std::string& expression, const Domain& to);

/// A default that may differ from row to row, so that adding it writes the table anew.
bool may_be_volatile(const std::string& expression);

/// SQL for the type of an expression, seen through any domains. COALESCE with an untyped null does that.
inline std::string base_type_sql(const std::string& value) {
  return "pg_typeof(coalesce(" + value + ", NULL))";
}
/// SQL for whether such a type holds text.
inline std::string is_text_sql(const std::string& type) {
  return type + "::text IN ('text', 'character varying', 'character', 'name', 'citext')";
}

}  // namespace mb::postgres
