#include "sqlite/values.hpp"

#include <bit>
#include <cmath>
#include <limits>

#include "values/coercion.hpp"

namespace mb::rows::detail::sqlite {
namespace {

constexpr std::int64_t day = 86'400'000'000;
/// These are the first days of the years 1 and 10000.
constexpr std::int64_t first_day = -719'162;
constexpr std::int64_t end_day = 2'932'897;

/// The text of another year would not sort. That of an infinity does, so a query may compare with one, while
/// the column's check refuses to store it.
std::string_view calendar_text(const Value& value, std::int64_t units_a_day, Arena& arena) {
  using Limits = std::numeric_limits<std::int64_t>;
  const bool is_infinite = value.integer == Limits::min() || value.integer == Limits::max();
  if (!is_infinite && (value.integer < first_day * units_a_day || value.integer >= end_day * units_a_day))
    throw_bad_value(describe_value(value) + " is outside the years 1 to 9999, which are all that SQLite has");
  return to_text(value, arena);
}

Value instant_form(const Value& value, Type type, Arena& arena) {
  std::string_view text = calendar_text(value, day, arena);
  if (type == Type::timestamp && text.ends_with('Z')) text.remove_suffix(1);
  return Value::of_text(text);
}

Value time_form(const Value& value, Arena& arena) {
  if (value.integer == day) return Value::of_text("24:00:00.000000");
  const std::string_view text = to_text(Value::of_integer(Kind::instant, value.integer), arena);
  return Value::of_text(text.substr(text.find('T') + 1, sizeof "03:04:05.000000" - 1));
}

Value decimal_form(const Value& value) {
  if (value.text().find_first_of("NI") != std::string_view::npos)
    throw_bad_value("a numeric on SQLite cannot be " + std::string(value.text()));
  return Value::of_text(value.text());
}

Value vector_form(const Value& list, Arena& arena) {
  char* const bytes = arena.allocate(4 * list.size);
  for (std::size_t at = 0; at < list.size; ++at) {
    const auto bits = std::bit_cast<std::uint32_t>(static_cast<float>(list.items()[at].real));
    for (std::size_t byte = 0; byte < 4; ++byte) bytes[4 * at + byte] = static_cast<char>(bits >> 8 * byte);
  }
  return Value::of_data(Kind::bytes, bytes, 4 * list.size);
}

/// An element has the form that a column of its type has, unless JSON has a closer one.
Value element_form(const Value& value, Type type, Arena& arena) {
  if (value.kind == Kind::decimal) return Value::of_text(decimal_form(value).text(), Kind::json);
  if (value.kind == Kind::boolean || value.kind == Kind::real || value.kind == Kind::json) return value;
  if (value.kind != Kind::list) return stored_form(value, {type}, arena);
  Value* const items = arena.values(value.size);
  for (std::size_t at = 0; at < value.size; ++at) items[at] = element_form(value.items()[at], type, arena);
  return Value::of_data(Kind::list, items, value.size);
}

}  // namespace

Value stored_form(const Value& value, const ColumnType& type, Arena& arena) {
  switch (value.kind) {
    case Kind::null:
    case Kind::omitted:
      return {};
    case Kind::integer:
    case Kind::bytes:
      return value;
    case Kind::boolean:
      return Value::of_integer(Kind::integer, value.integer);
    case Kind::real:
      if (std::isnan(value.real)) throw_bad_value("SQLite has no NaN, and would take it for NULL");
      return value;
    case Kind::decimal:
      return decimal_form(value);
    case Kind::text:
    case Kind::label:
    case Kind::json:
      check_text(value.text());
      return Value::of_text(value.text());
    case Kind::instant:
      return instant_form(value, type.type, arena);
    case Kind::date:
      return Value::of_text(calendar_text(value, 1, arena));
    case Kind::duration:
      return type.type == Type::time ? time_form(value, arena)
                                     : Value::of_integer(Kind::integer, value.integer);
    case Kind::list:
      if (type.type == Type::vector) return vector_form(value, arena);
      return Value::of_text(to_text(element_form(value, type.type, arena), arena));
    case Kind::uuid:
    case Kind::object:
      break;
  }
  return Value::of_text(to_text(value, arena));
}

}  // namespace mb::rows::detail::sqlite
