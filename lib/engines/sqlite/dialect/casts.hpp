#pragma once

// How a stored value gets from one type to another. SQLite's CAST never fails, so each conversion is spelled
// out as steps that give what PostgreSQL gives, or else fail. Text and JSON are the hubs: most conversions
// write a value as PostgreSQL prints it, or read it as PostgreSQL does.

#include <string>
#include <vector>

#include "engines/sqlite/dialect/steps.hpp"
#include "sql/type_family.hpp"

namespace mb::sqlite {

enum class Reading {
  /// No digit may be lost, and a time in a zone needs its offset.
  exact,
  /// The same, but a time with no offset is in UTC, as SQLite's own are.
  exact_in_utc,
  /// This is for the result of a user's expression, which is rounded to the type as by a cast.
  assigned,
};

// casts.cpp. None of these checks that a label is one of its enum's.
Steps cast(const Domain& from, const Domain& to);
Steps cast(const TypeParts& from, const TypeParts& to);
/// For a value whose type only the database knows.
Steps cast_any(const Domain& to, Reading reading);
Steps to_text(const TypeParts& from);
Steps from_text(const TypeParts& to, Reading reading);
Steps to_json_text(const TypeParts& from);
/// JSON text becomes a value that is no array, if that value gives the same JSON again.
Steps from_json_text(const TypeParts& to);
/// The condition that the JSON text `v` has no NUL in a string, where SQLite may cut it short.
inline constexpr const char* json_has_no_nul = R"(instr(replace(v, '\\', ''), '\u0000') = 0)";

// cast_numbers.cpp. A boolean counts as a number.
Steps cast_number(const TypeParts& from, const TypeParts& to);
Steps number_to_text(const TypeParts& from);
Steps number_from_text(const TypeParts& to, Reading reading);
/// A decimal's text with no zeros at its end.
Steps shortest_decimal();

// cast_floats.cpp, for reals and doubles.
Steps cast_to_float(const TypeParts& from, const TypeParts& to);
/// The fewest digits that read back as the same number, laid out as PostgreSQL does.
Steps float_to_text(const TypeParts& from);
Steps float_from_text(const TypeParts& to, Reading reading);
/// A REAL that an expression gave becomes the text of a value of the type.
std::string computed_real_as_text(const TypeParts& to);
/// A REAL that an expression gave becomes a real or a double.
Steps rounded_to(const TypeParts& to);

// cast_times.cpp, for dates, timestamps, times and intervals.
Steps cast_time(const TypeParts& from, const TypeParts& to);
/// JSON has ISO 8601's `T`, and minutes in the offset.
Steps time_to_text(const TypeParts& from, bool for_json);
Steps time_from_text(const TypeParts& to, Reading reading);

// cast_arrays.cpp, for where either type is an array.
Steps cast_array(const TypeParts& from, const TypeParts& to);
Steps array_from_text(const TypeParts& to, Reading reading);
/// Applies steps from text to text to each element of an array of text.
Steps for_each_text(const Steps& steps);

}  // namespace mb::sqlite
