#include "sqlite/values.hpp"

#include <cmath>

#include "sqlite/affinity.hpp"
#include "values/bytes.hpp"
#include "values/coercion.hpp"
#include "values/time_text.hpp"

namespace mb::rows::detail::sqlite {
namespace {

/// The text of a year with more digits would not sort. That of an infinity does, so a query may compare with
/// one, while the column's check refuses to store it.
Value calendar_form(const Value& value, Arena& arena) {
  if (!has_iso_year(value) && !is_infinite(value.integer))
    throw_bad_value(describe_value(value) + " is outside the years 1 to 9999, which are all that SQLite has");
  return Value::of_text(format_time(value, arena));
}

/// No check visits the elements of an array, so this refuses what a column of their type would.
void check_elements(const Value& list, Arena& arena) {
  for (std::size_t at = 0; at < list.size; ++at) {
    const Value& item = list.items()[at];
    if (item.kind == Kind::list) check_elements(item, arena);
    if (item.kind == Kind::instant || item.kind == Kind::date || item.kind == Kind::decimal)
      stored_form(item, {}, arena);
  }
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
      if (value.text().find_first_of("NI") != std::string_view::npos)
        throw_bad_value("a numeric on SQLite cannot be " + std::string(value.text()));
      break;
    case Kind::text:
    case Kind::label:
    case Kind::json:
      check_text(value.text());
      return Value::of_text(value.text());
    case Kind::instant:
    case Kind::date:
      return calendar_form(value, arena);
    case Kind::duration:
      if (type.type != Type::time) return Value::of_integer(Kind::integer, value.integer);
      break;
    case Kind::list:
      if (type.type == Type::vector) return pack_floats(value, arena);
      check_elements(value, arena);
      break;
    case Kind::uuid:
    case Kind::object:
      break;
  }
  return Value::of_text(to_text(value, arena));
}

Value written_form(const Value& value, const ColumnInfo& column, Arena& arena) {
  if (column.type.type != Type::any) return stored_form(value, column.type, arena);
  return for_affinity(stored_form(value, column.type, arena), column.type_name, arena);
}

}  // namespace mb::rows::detail::sqlite
