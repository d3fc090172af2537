#pragma once

// Converts a Value to a column's type. It refuses whatever the column would round, cut or change, apart from
// what is finer than a microsecond.

#include <mb/rows/codec/base.hpp>
#include <span>
#include <string>

#include "table_info.hpp"

namespace mb::rows::detail {

/// Gives the value the one kind that a driver expects for the type, or throws BadValue. Null and omitted
/// values stay as they are, and so does a value that was coerced before.
///
///   boolean                                 boolean
///   smallint, integer, bigint               integer, within the range
///   real, double_precision                  real
///   numeric                                 decimal, with exactly `scale` places if it has a precision
///   text, varchar, character, enumeration   text, in which a driver may yet refuse NUL or bad UTF-8
///   bit, varbit                             text, of the digits 0 and 1
///   bytea                                   bytes
///   uuid                                    uuid
///   timestamptz, timestamp                  instant
///   date                                    date
///   time, interval                          duration
///   json, jsonb                             json
///   vector                                  list of real
///   an array                                list, of nulls and the element's kind
///   other                                   text
///   any                                     any kind, but a label becomes text and an object json
void coerce(Value& value, const ColumnType& type, Arena& arena);

/// Returns how many of the first values can go to their columns as they are, which spares each a call.
std::size_t count_ready(const Value* values, std::span<const ColumnInfo> columns) noexcept;

/// Returns the value as text that PostgreSQL reads whatever its settings, and that no locale changes. Times
/// are ISO 8601 in UTC with six places, as SQLite stores them; a list and an object are JSON.
std::string_view to_text(const Value& value, Arena& arena);

/// Whether an instant or a date is in the years 1 to 9999, whose text has a fixed width.
bool has_iso_year(const Value& value) noexcept;

/// Returns a short form of the value for a message, as in `'ann'` or `NULL`.
std::string describe_value(const Value& value);

/// Returns the list of what each item converts to. An error names the item.
template <class Convert>
Value convert_items(const Value& list, Arena& arena, const Convert& convert) {
  Value* const items = arena.values(list.size);
  for (std::size_t at = 0; at < list.size; ++at)
    items[at] = within(at, [&] { return convert(list.items()[at]); });
  return Value::of_data(Kind::list, items, list.size);
}

}  // namespace mb::rows::detail
