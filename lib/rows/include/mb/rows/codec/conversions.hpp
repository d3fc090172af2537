#pragma once

// The compiled half of the codecs.
//
// A `read_` function takes any kind of Value that a driver or a JSON document may give for its type, such as
// SQLite's text for a time. Each function throws BadValue for a value that it cannot convert.

#include <cstddef>
#include <cstdint>
#include <mb/rows/value.hpp>
#include <string_view>

namespace mb::rows::detail {

__extension__ using Int128 = __int128;
__extension__ using Uint128 = unsigned __int128;

/// `wanted` is what the value should have been, as in `an integer`.
[[noreturn]] void throw_mismatch(const Value& value, std::string_view wanted);
[[noreturn]] void throw_unknown_label(const Value& value);
/// An optional or a pointer holds what is stored just as an empty one is.
[[noreturn]] void throw_empty_content();
/// Turns the exception that a user's conversion has just thrown into a BadValue.
[[noreturn]] void rethrow_as_bad_value();
/// Each of these adds a step to the start of the path that the error names.
void add_step(BadValue& error, std::string_view key);
void add_step(BadValue& error, std::size_t index);

/// Whether two values of one C++ type, or two that were coerced to one type, are the same.
bool same_value(const Value& a, const Value& b);

bool read_boolean(const Value& value);
Int128 read_integer(const Value& value, Int128 least, Int128 greatest);
/// A decimal, or a wider float, becomes the nearest number. One that is out of range is an error.
double read_double(const Value& value);
float read_float(const Value& value);
long double read_long_double(const Value& value);
Value write_integer(Int128 number, Arena& arena);
Value write_long_double(long double number, Arena& arena);

std::string_view read_text(const Value& value, Arena& arena);
/// Returns a copy that ends in NUL and lasts as long as the program. Equal texts share one copy.
std::string_view keep_text(std::string_view text);
/// Reads text that has no NUL.
std::string_view read_c_string(const Value& value, Arena& arena);
void read_chars(const Value& value, char* target, std::size_t size, Arena& arena);
/// These convert between UTF-8 and the UTF-16 or UTF-32 that has code units of `width` bytes.
Value write_wide(const void* units, std::size_t count, std::size_t width, Arena& arena);
struct WideText {
  const void* units;
  std::size_t count;
};
WideText read_wide(const Value& value, std::size_t width, Arena& arena);
/// Returns the digits 0 and 1. `count` is their number, or 0 for any.
std::string_view read_bits(const Value& value, std::size_t count, Arena& arena);

std::string_view read_bytes(const Value& value, Arena& arena);
void read_fixed_bytes(const Value& value, void* target, std::size_t size, Arena& arena);
void read_uuid(const Value& value, std::uint8_t* target);

/// Each of these returns the integer that a Value of its kind has.
std::int64_t read_instant(const Value& value);
std::int64_t read_date(const Value& value);
std::int64_t read_duration(const Value& value);

/// A C++ time counts ticks of `numerator / denominator` seconds. `kind` is instant, date or duration.
struct TimeUnit {
  Kind kind;
  std::int64_t numerator;
  std::int64_t denominator;
  Int128 least;
  Int128 greatest;
};
Value write_ticks(Int128 ticks, const TimeUnit& unit);
Int128 read_ticks(const Value& value, const TimeUnit& unit);
/// These are for ticks that are a float, of `size` bytes.
Value write_real_ticks(long double ticks, std::size_t size, const TimeUnit& unit);
long double read_real_ticks(const Value& value, const TimeUnit& unit);

struct CivilDate {
  int year;
  unsigned month;
  unsigned day;
};
Value write_civil_date(CivilDate date);
CivilDate read_civil_date(const Value& value);

/// Returns a Value of the kind `list`. It reads JSON, PostgreSQL's text for an array, and a vector's BLOB.
Value read_list(const Value& value, Arena& arena);
/// Takes the items of a BLOB to be bytes, rather than floats.
Value read_char_list(const Value& value, bool is_signed, Arena& arena);
void expect_size(const Value& list, std::size_t size);
/// Returns a Value of the kind `object`.
Value read_object(const Value& value, Arena& arena);
/// Returns the value that has the key, or null.
const Value* find_member(const Value& object, std::string_view key) noexcept;
/// Returns the member that has the key, which must be there.
const Value& required_member(const Value& object, std::string_view key);
/// Gives what has no order of its own one that does not depend on a hash, so that equal values are stored
/// alike. `sort_members` also turns each key into text.
void sort_items(Value* items, std::size_t count);
void sort_members(Value* pairs, std::size_t count, Arena& arena);

/// Whether a reader of JSON is to parse the value.
inline bool is_unparsed(const Value& value) noexcept {
  return value.kind == Kind::json || value.kind == Kind::bytes ||
         (value.kind == Kind::text && !value.in_json);
}
/// Returns the tree of a document. A number is an integer, a decimal, or with an exponent a real.
Value parse_json(std::string_view text, Arena& arena);
/// Returns a Value of the kind `json`.
Value to_json(const Value& value, Arena& arena);
/// Returns the number, unless JSON has no number for it.
Value write_json_number(double number);

/// Counts how deep this thread is within a value, so that one which holds itself is an error and no crash.
class Nesting {
 public:
  Nesting();
  Nesting(const Nesting&) = delete;
  Nesting& operator=(const Nesting&) = delete;
  ~Nesting();
};

}  // namespace mb::rows::detail
