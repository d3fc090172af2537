#pragma once

// How a value gets from one type to another, and whether anything can be lost on the way. The SQL relies on
// the settings of settings.hpp.

#include <string>

#include "mb/spec.hpp"
#include "postgres/sql/type_family.hpp"

namespace mb::postgres {

/// Every value of `from` is a value of `to`.
bool is_widening(const Domain& from, const Domain& to);
/// The server can change the type without writing the table anew.
bool keeps_storage(const Domain& from, const Domain& to);
/// False when no value of `from` could ever arrive whole.
bool can_convert(const Domain& from, const Domain& to);
bool is_integer(const Domain& domain);
bool may_have_collation(const Domain& domain);
/// The extension that brings the type, where mb knows it; else empty.
std::string extension_of(const Domain& domain);

/// How a column of some type, or an array of that type, holds a C++ enum.
enum class EnumStorage { label, number, json, either };
EnumStorage enum_storage(const Domain& domain);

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

}  // namespace mb::postgres
