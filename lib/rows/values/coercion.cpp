#include "values/coercion.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <mb/rows/codec/base.hpp>
#include <utility>

#include "values/bytes.hpp"
#include "values/decimal.hpp"
#include "values/json.hpp"
#include "values/time_text.hpp"
#include "values/unicode.hpp"

namespace mb::rows::detail {
namespace {

std::string with_length(std::string_view name, const ColumnType& type) {
  return std::string(name) + "(" + std::to_string(type.length) + ")";
}

/// In a column of numbers, a duration is microseconds, as on SQLite, and a time or a date is Unix time.
Value as_number(const Value& value) {
  if (value.kind == Kind::duration) return Value::of_integer(Kind::integer, value.integer);
  if (value.kind != Kind::instant && value.kind != Kind::date) return value;
  const std::int64_t instant = read_instant(value);
  if (instant % microseconds_a_second != 0)
    throw_mismatch(
        value,
        "a whole second, and an integer column holds Unix time; a rows::Converter can choose another unit");
  return Value::of_integer(Kind::integer, instant / microseconds_a_second);
}

Value to_integer(const Value& value, std::int64_t least, std::int64_t greatest, Arena& arena) {
  const Value integer = Value::of_integer(
      Kind::integer, static_cast<std::int64_t>(read_integer(as_number(value), least, greatest)));
  if (value.kind == Kind::text && value.text() != to_text(integer, arena))
    throw_mismatch(value, "an integer as the column would give it back");
  return integer;
}

Value to_real(const Value& value) {
  const Value wide = Value::of_real(read_double(value));
  const double stored = widen(read_float(wide));
  if (stored != wide.real && !std::isnan(stored))
    throw_mismatch(wide, "a number that a column of the type real holds exactly; make the field a float");
  return Value::of_real(stored, sizeof(float));
}

Value to_special_numeric(const Value& value, std::string_view text, const ColumnType& type) {
  const std::optional<double> special = parse_special_real(text);
  if (!special) throw_mismatch(value, "a number");
  if (std::isinf(*special) && type.length >= 0)
    throw_mismatch(value, "finite, as a numeric with a precision must be");
  return Value::of_text(std::isnan(*special) ? "NaN"
                        : *special < 0       ? "-Infinity"
                                             : "Infinity",
                        Kind::decimal);
}

void check_digits(const Value& value, const Decimal& number, const ColumnType& type) {
  // These are PostgreSQL's limits for a numeric with no precision.
  const int whole = type.length < 0 ? 131'072 : type.length - type.scale;
  const int places = type.length < 0 ? 16'383 : type.scale;
  const bool is_too_large = !number.is_zero() && number.highest() >= whole;
  const bool is_too_fine =
      type.length < 0 ? number.places() > places : !number.is_zero() && number.lowest() < -places;
  if (!is_too_large && !is_too_fine) return;
  const std::string name =
      type.length < 0 ? "numeric"
                      : "numeric(" + std::to_string(type.length) + "," + std::to_string(type.scale) + ")";
  throw_bad_value(describe_value(value) + (is_too_large
                                               ? " is too large for " + name
                                               : " has more places than " + name + " keeps; round it first"));
}

Value to_numeric(const Value& value, const ColumnType& type, Arena& arena) {
  const bool is_numbered =
      value.kind == Kind::label || value.kind == Kind::boolean || value.kind == Kind::duration;
  const std::string_view text =
      to_text(is_numbered ? Value::of_integer(Kind::integer, value.integer) : value, arena);
  const std::optional<Decimal> number = Decimal::parse(text);
  if (!number) return to_special_numeric(value, text, type);
  if (value.kind == Kind::real && number->negative && number->is_zero())
    throw_bad_value("a numeric has no -0.0; adding 0.0 to the value makes it 0");
  check_digits(value, *number, type);
  return Value::of_text(number->format(type.length < 0 ? number->places() : std::max(type.scale, 0), arena),
                        Kind::decimal);
}

Value to_limited_text(const Value& value, const ColumnType& type, Arena& arena) {
  if (value.kind == Kind::label && value.data == nullptr) {
    throw_bad_value("the enum's value " + describe_value(value) +
                    " has no label; flags need a column of integers, as with [[mb::type(\"integer\")]]");
  }
  if (value.kind == Kind::bytes && is_list_of_bytes(value.text()))
    throw_bad_value("in a text column, these bytes would be read back as an array");
  const Value text = Value::of_text(read_text(value, arena));
  const bool is_padded = type.type == Type::character;
  if (is_padded && text.text().ends_with(' '))
    throw_bad_value(describe_value(text) + " ends in a space, which " + with_length("char", type) +
                    " does not keep");
  if (type.length >= 0 && std::cmp_greater(count_characters(text.text()), type.length))
    throw_bad_value(describe_value(text) + " is too long for " +
                    with_length(is_padded ? "char" : "varchar", type));
  return value_of_span(Kind::text, text.data, text.size);
}

Value to_bits(const Value& value, const ColumnType& type, Arena& arena) {
  const Value bits =
      Value::of_text(read_bits(value, type.type == Type::bit ? std::max(type.length, 0) : 0, arena));
  if (value.kind == Kind::integer) throw_mismatch(value, "a string of bits");
  if (type.length >= 0 && std::cmp_greater(bits.size, type.length))
    throw_bad_value(describe_value(bits) + " is too long for " + with_length("bit varying", type));
  return bits;
}

Value to_bytes(const Value& value, Arena& arena) {
  if (value.kind == Kind::list && value.integer != char_items && !value.in_json) {
    const auto is_float = [](const Value& item) {
      return item.kind == Kind::real && item.size == sizeof(float);
    };
    if (!std::all_of(value.items(), value.items() + value.size, is_float))
      throw_bad_value(
          "a bytea holds a list only of bytes or of floats; give the field [[mb::array]] or [[mb::embed]]");
    return pack_floats(value, arena);
  }
  const bool is_text = value.kind == Kind::text || value.kind == Kind::json;
  const std::string_view bytes = is_text ? value.text() : read_bytes(value, arena);
  return value_of_span(Kind::bytes, bytes.data(), bytes.size());
}

Value to_uuid(const Value& value, Arena& arena) {
  if (value.kind == Kind::bytes && value.integer != fixed_size)
    throw_mismatch(value, "a uuid, or an array of 16 bytes");
  auto* const bytes = reinterpret_cast<std::uint8_t*>(arena.allocate(16));
  read_uuid(value, bytes);
  return Value::of_data(Kind::uuid, bytes, 16);
}

void check_precision(const Value& time, const ColumnType& type) {
  constexpr std::array<std::int64_t, 6> steps = {1'000'000, 100'000, 10'000, 1000, 100, 10};
  if (type.length < 0 || std::cmp_greater_equal(type.length, steps.size()) || is_infinite(time.integer))
    return;
  if (time.integer % steps[type.length] != 0) {
    throw_bad_value(describe_value(time) + " has more than the " + std::to_string(type.length) +
                    " places that the column keeps; round it first, as with std::chrono::floor");
  }
}

Value to_instant_or_date(const Value& value, const ColumnType& type) {
  // PostgreSQL's calendar runs from 4714 BC to the year 5874897.
  constexpr std::int64_t first_day = -2'440'588;
  constexpr std::int64_t last_day = 2'145'042'905;
  // Both engines would give back a time, which no integer field reads.
  if (value.kind == Kind::integer) throw_mismatch(value, "a time or a date");
  const bool is_date = type.type == Type::date;
  const Value time = is_date ? Value::of_integer(Kind::date, read_date(value))
                             : Value::of_integer(Kind::instant, read_instant(value),
                                                 type.type == Type::timestamp ? without_zone : 0);
  const std::int64_t day = is_date ? time.integer : divide_down(time.integer, microseconds_a_day);
  if (!is_infinite(time.integer) && (day < first_day || day > last_day))
    throw_bad_value("the time is outside the years that a column holds");
  check_precision(time, type);
  return time;
}

Value to_duration(const Value& value, const ColumnType& type) {
  // PostgreSQL would take a bare number for seconds, and SQLite for microseconds.
  if (value.kind != Kind::duration && (value.kind != Kind::text || !parse_duration(value.text())))
    throw_mismatch(value, "a duration such as 26:03:04.5 or 30 minutes");
  const bool is_time_of_day = type.type == Type::time;
  const Value time =
      Value::of_integer(Kind::duration, read_duration(value), is_time_of_day ? without_zone : 0);
  if (is_time_of_day && (time.integer < 0 || time.integer > microseconds_a_day))
    throw_mismatch(time, "a time of day");
  check_precision(time, type);
  return time;
}

/// Text is the document itself, as in the `std::string` that `db pull` gives such a column.
Value to_document(const Value& value, Arena& arena) {
  if (value.kind != Kind::text || value.in_json) return to_json(value, arena);
  try {
    check_json(value.text());
  } catch (BadValue& error) {
    error.cause += "; text for a JSON column is the whole document";
    throw;
  }
  return Value::of_text(value.text(), Kind::json);
}

Value to_vector(const Value& value, const ColumnType& type, Arena& arena) {
  const Value list = read_list(value, arena);
  if (type.length >= 0) expect_size(list, type.length);
  return convert_items(list, arena, [](const Value& item) {
    const bool is_double = item.kind == Kind::real && item.size != sizeof(float) && !item.in_json;
    const float number = read_float(is_double ? to_real(item) : item);
    if (!std::isfinite(number)) throw_mismatch(item, "finite, as each number of a vector must be");
    return Value::of_real(number, sizeof(float));
  });
}

Value list_of_bytes(const Value& bytes, Arena& arena) {
  Value* const items = arena.values(bytes.size);
  for (std::size_t at = 0; at < bytes.size; ++at)
    items[at] = Value::of_integer(Kind::integer, static_cast<unsigned char>(bytes.text()[at]));
  return Value::of_data(Kind::list, items, bytes.size);
}

Value to_array(const Value& value, ColumnType type, Arena& arena) {
  type.array = false;
  const bool holds_lists = type.type == Type::json || type.type == Type::jsonb || type.type == Type::vector ||
                           type.type == Type::bytea || type.type == Type::any;
  const Value list = value.kind == Kind::bytes ? list_of_bytes(value, arena) : read_list(value, arena);
  return convert_items(list, arena, [&](Value item) {
    // An array that travels as text may have several dimensions.
    if (item.kind == Kind::list && type.type == Type::other) return to_array(item, type, arena);
    if (item.kind == Kind::list && !holds_lists)
      throw_bad_value("an array's element cannot be a list; store the field with [[mb::embed]]");
    coerce(item, type, arena);
    return item;
  });
}

Value to_any(const Value& value, Arena& arena) {
  switch (value.kind) {
    case Kind::label:
      return value.data == nullptr ? Value::of_integer(Kind::integer, value.integer)
                                   : Value::of_text(value.text());
    case Kind::real:
      return Value::of_real(read_double(value));
    case Kind::list:
      return to_array(value, {}, arena);
    case Kind::object:
      return to_json(value, arena);
    default:
      return value;
  }
}

[[gnu::noinline]] Value converted(const Value& value, const ColumnType& type, Arena& arena) {
  if (type.array) return to_array(value, type, arena);
  switch (type.type) {
    case Type::boolean:
      return Value::of_integer(Kind::boolean, read_boolean(value) ? 1 : 0);
    case Type::smallint:
      return to_integer(value, INT16_MIN, INT16_MAX, arena);
    case Type::integer:
      return to_integer(value, INT32_MIN, INT32_MAX, arena);
    case Type::bigint:
      return to_integer(value, INT64_MIN, INT64_MAX, arena);
    case Type::real:
      return to_real(value);
    case Type::double_precision:
      return Value::of_real(read_double(value.kind == Kind::duration ? as_number(value) : value));
    case Type::numeric:
      return to_numeric(value, type, arena);
    case Type::text:
    case Type::varchar:
    case Type::character:
    case Type::enumeration:
    case Type::other:
      return to_limited_text(value, type, arena);
    case Type::bit:
    case Type::varbit:
      return to_bits(value, type, arena);
    case Type::bytea:
      return to_bytes(value, arena);
    case Type::uuid:
      return to_uuid(value, arena);
    case Type::timestamptz:
    case Type::timestamp:
    case Type::date:
      return to_instant_or_date(value, type);
    case Type::time:
    case Type::interval:
      return to_duration(value, type);
    case Type::json:
    case Type::jsonb:
      return to_document(value, arena);
    case Type::vector:
      return to_vector(value, type, arena);
    case Type::any:
      break;
  }
  return to_any(value, arena);
}

/// Whether the value is one of the usual ones, which need no conversion.
bool suits(const Value& value, const ColumnType& type) {
  switch (value.kind) {
    case Kind::boolean:
      return type.type == Type::boolean;
    case Kind::integer:
      return type.type == Type::bigint ||
             (type.type == Type::integer && std::in_range<std::int32_t>(value.integer));
    case Kind::real:
      return type.type == Type::double_precision && value.size == sizeof(double);
    case Kind::text:
      return type.type == Type::text ||
             (type.type == Type::varchar && std::cmp_less_equal(value.size, type.length));
    case Kind::bytes:
      return type.type == Type::bytea;
    case Kind::uuid:
      return type.type == Type::uuid;
    case Kind::instant:
      return type.type == Type::timestamptz && type.length < 0 && value.integer >= 0 && value.size == 0;
    default:
      return false;
  }
}

[[gnu::always_inline]] inline bool is_ready(const Value& value, const ColumnType& type) {
  return value.kind == Kind::null || value.kind == Kind::omitted || (suits(value, type) && !type.array);
}

}  // namespace

void coerce(Value& value, const ColumnType& type, Arena& arena) {
  if (!is_ready(value, type)) value = converted(value, type, arena);
}

std::size_t count_ready(const Value* values, std::span<const ColumnInfo> columns) noexcept {
  std::size_t count = 0;
  for (const ColumnInfo& column : columns) {
    if (column.computed || !is_ready(values[count], column.type)) break;
    ++count;
  }
  return count;
}

}  // namespace mb::rows::detail
