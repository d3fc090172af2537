#pragma once

// Converts a Value to a column's type. It refuses whatever the column would round, cut or change, apart from
// what is finer than a microsecond.

#include <string>

#include "table_info.hpp"

namespace mb::rows::detail {

/// Gives the value the one kind that a driver expects for the type, or throws BadValue. Null and omitted
/// values stay as they are.
///
///   boolean                                 boolean
///   smallint, integer, bigint               integer, within the range
///   real, double_precision                  real
///   numeric                                 decimal, with exactly `scale` places if it has a precision
///   text, varchar, character, enumeration   text; only a driver knows whether its engine takes NUL or bad
///   UTF-8 bit, varbit                             text, of the digits 0 and 1 bytea; uuid bytes; uuid
///   timestamptz, timestamp; date            instant; date
///   time, interval                          duration
///   json, jsonb                             json
///   vector                                  list of real
///   an array                                list, of nulls and the element's kind
///   other                                   text
///   any                                     any kind but label, which becomes text, and object, which
///   becomes json
void coerce(Value& value, const ColumnType& type, Arena& arena);

/// Returns the value as text that PostgreSQL reads whatever its settings, and that no locale changes. Times
/// are ISO 8601 in UTC with six places, as SQLite stores them; a list and an object are JSON.
std::string_view to_text(const Value& value, Arena& arena);

/// Returns a short form of the value for a message, as in `'ann'` or `NULL`.
std::string describe_value(const Value& value);

/// Whether two values that were coerced to one type are the same.
bool same_value(const Value& a, const Value& b);

}  // namespace mb::rows::detail
