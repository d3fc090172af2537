// Turns JSON into a value for a column. It is stricter than coercion, which serves fields of any C++ type:
// the number 5 is not the text "5", as it would not come back the same.

#include <charconv>
#include <mb/rows/codec/base.hpp>

#include "reflect/hstore.hpp"
#include "reflect/json_numbers.hpp"
#include "reflect/json_values.hpp"
#include "values/coercion.hpp"
#include "values/decimal.hpp"

namespace mb::rows::detail {
namespace {

using Special = JsonForm::Special;

bool is_number(const Value& json) {
  return json.kind == Kind::integer || json.kind == Kind::real || json.kind == Kind::decimal;
}

void check_document(const Value& json) {
  const Nesting nesting;
  if (json.kind == Kind::real) write_json_number(json.real);
  if (json.kind == Kind::bytes) throw_bad_value("a JSON document cannot hold a binary value");
  const std::size_t count =
      json.kind == Kind::object ? 2 * json.size : (json.kind == Kind::list ? json.size : 0);
  for (std::size_t at = 0; at < count; ++at) check_document(json.items()[at]);
}

Value to_document(const Value& json, const JsonForm& form, Arena& arena) {
  if (json.kind == Kind::decimal && form.special == Special::numeric_affinity)
    throw_mismatch(json, "a number that SQLite keeps in a column of this declared type");
  check_document(json);
  return to_json(json, arena);
}

Value to_bytes(const Value& json, Arena& arena) {
  if (json.kind == Kind::bytes) return json;
  constexpr std::string_view wanted = "bytes, which are \\x and two hexadecimal digits for each";
  if (json.kind != Kind::text || !json.text().starts_with("\\x") || json.size % 2 != 0)
    throw_mismatch(json, wanted);
  const std::size_t size = json.size / 2 - 1;
  auto* const bytes = reinterpret_cast<unsigned char*>(arena.allocate(size));
  for (std::size_t at = 0; at < size; ++at) {
    const char* const pair = json.text().data() + 2 + 2 * at;
    if (std::from_chars(pair, pair + 2, bytes[at], 16).ptr != pair + 2) throw_mismatch(json, wanted);
  }
  return Value::of_data(Kind::bytes, bytes, size);
}

/// Coercion would take the nearest double to a string of digits.
Value to_real(const Value& json, Arena& arena) {
  if (json.kind == Kind::integer || json.kind == Kind::real || parse_special_real(json.text())) return json;
  const std::optional<Value> number = exact_json_number(json.text(), arena);
  if (!number || number->kind == Kind::decimal) throw_mismatch(json, "a number that a double holds exactly");
  return *number;
}

Value to_any(const Value& json, const JsonForm& form) {
  if (json.kind == Kind::list || json.kind == Kind::object || json.kind == Kind::decimal ||
      json.kind == Kind::boolean)
    throw_mismatch(json, "a string or a number that SQLite holds, and the column has no type that says more");
  if (json.kind != Kind::text || form.special != Special::numeric_affinity) return json;
  constexpr std::string_view spaces = " \t\n\v\f\r";
  std::string_view text = json.text().substr(0, json.text().find_last_not_of(spaces) + 1);
  text.remove_prefix(std::min(text.find_first_not_of(spaces), text.size()));
  if (Decimal::parse(text))
    throw_bad_value("in a column of this declared type, SQLite would turn the string " +
                    describe_value(json) + " into a number");
  return json;
}

Value to_scalar(const Value& json, const JsonForm& form, Arena& arena) {
  if (form.special == Special::hstore) return Value::of_text(format_hstore(json, arena));
  const auto expect = [&](bool holds, std::string_view wanted) {
    if (!holds) throw_mismatch(json, wanted);
    return json;
  };
  const bool is_number_or_text = is_number(json) || json.kind == Kind::text;
  switch (form.type.type) {
    case Type::json:
    case Type::jsonb:
      return to_document(json, form, arena);
    case Type::boolean:
      return expect(json.kind == Kind::boolean || json.kind == Kind::integer, "a boolean");
    case Type::smallint:
    case Type::integer:
    case Type::bigint:
    case Type::numeric:
      return expect(is_number_or_text, "a number");
    case Type::real:
    case Type::double_precision:
      return to_real(expect(is_number_or_text, "a number"), arena);
    case Type::bytea:
      return to_bytes(json, arena);
    case Type::vector:
      return expect(json.kind == Kind::text || json.kind == Kind::list, "a vector");
    case Type::other:
      return expect(is_number_or_text, "a string");
    case Type::any:
      return to_any(json, form);
    default:
      return expect(json.kind == Kind::text, "a string");
  }
}

Value to_element(const Value& json, const JsonForm& form, Arena& arena) {
  if (json.kind == Kind::null) return json;
  const ColumnType type{form.type.type, false, form.type.length, form.type.scale};
  if (type.type == Type::any) return to_document(json, form, arena);
  if (json.kind == Kind::list && !is_json(type) && type.type != Type::vector)
    return convert_items(json, arena, [&](const Value& item) { return to_element(item, form, arena); });
  Value element = to_scalar(json, form, arena);
  if (form.special != Special::text_elements) return element;
  coerce(element, type, arena);
  return Value::of_text(to_text(element, arena));
}

}  // namespace

Value value_to_compare(const Value& json, const JsonForm& form, Arena& arena) {
  if (json.kind == Kind::null) return json;
  if (!form.type.array) return to_scalar(json, form, arena);
  if (json.kind != Kind::list) throw_mismatch(json, "an array");
  return convert_items(json, arena, [&](const Value& item) { return to_element(item, form, arena); });
}

Value value_to_store(const Value& json, const JsonForm& form, Arena& arena) {
  return json.kind == Kind::null && form.null_is_json ? to_json(json, arena)
                                                      : value_to_compare(json, form, arena);
}

}  // namespace mb::rows::detail
