// Turns what a driver has read into JSON.

#include <algorithm>
#include <cmath>
#include <mb/rows/codec/base.hpp>
#include <numeric>
#include <string>
#include <utility>
#include <vector>

#include "reflect/hstore.hpp"
#include "reflect/json_numbers.hpp"
#include "reflect/json_values.hpp"
#include "values/coercion.hpp"

namespace mb::rows::detail {
namespace {

Value show_document(const Value& parsed, Arena& arena);

/// The members are sorted, as nlohmann::json has them. Of two with one key the last counts, as in `jsonb`.
Value show_object(const Value& object, Arena& arena) {
  std::vector<std::size_t> order(object.size);
  std::iota(order.begin(), order.end(), 0);
  const auto key = [&](std::size_t at) { return key_at(object, at); };
  std::ranges::sort(order, {}, [&](std::size_t at) { return std::pair(key(at), object.size - at); });
  order.erase(std::ranges::unique(order, {}, key).begin(), order.end());
  Value* const members = arena.values(2 * order.size());
  for (std::size_t at = 0; at < order.size(); ++at) {
    members[2 * at] = Value::of_text(key(order[at]));
    members[2 * at + 1] =
        within(key(order[at]), [&] { return show_document(value_at(object, order[at]), arena); });
  }
  return Value::of_data(Kind::object, members, order.size());
}

Value show_document(const Value& parsed, Arena& arena) {
  if (parsed.kind == Kind::object) return show_object(parsed, arena);
  if (parsed.kind == Kind::list)
    return convert_items(parsed, arena, [&](const Value& item) { return show_document(item, arena); });
  if (parsed.kind != Kind::decimal) return parsed;
  if (const std::optional<Value> number = document_number(parsed.text(), arena)) return *number;
  throw_bad_value("nlohmann::json would round the number " + describe_value(parsed) +
                  "; read the column as text, with `query`");
}

/// A time has no zeros at the end of its places, and `+00:00` for UTC.
Value show_time(Value time, Type type, Arena& arena) {
  if (type == Type::timestamp || type == Type::time) time.size = without_zone;
  std::string text(to_text(time, arena));
  if (const std::size_t point = text.find('.'); point != std::string::npos) {
    const std::size_t end = std::min(text.find_first_not_of("0123456789", point + 1), text.size());
    const std::size_t last = text.find_last_not_of('0', end - 1);
    const std::size_t kept = last == point ? point : last + 1;
    text.erase(kept, end - kept);
  }
  if (const std::size_t zone = text.find('Z'); zone != std::string::npos) text.replace(zone, 1, "+00:00");
  return Value::of_text(arena.copy(text));
}

Value show_vector(const Value& list, Arena& arena) {
  std::string text;
  for (std::size_t at = 0; at < list.size; ++at)
    text.append(at == 0 ? "" : ",").append(to_text(list.items()[at], arena));
  return Value::of_text(arena.copy("[" + text + "]"));
}

/// The value has the kind that suits its type, unless it is not of that type.
Value show_kind(const Value& value, Type type, Arena& arena) {
  switch (value.kind) {
    case Kind::real:
      if (!std::isfinite(value.real)) return Value::of_text(to_text(value, arena));
      return Value::of_real(read_double(value));
    case Kind::decimal:
      return exact_json_number(value.text(), arena).value_or(Value::of_text(value.text()));
    case Kind::bytes:
      return type == Type::bytea ? Value::of_text(to_text(value, arena)) : value;
    case Kind::uuid:
      return Value::of_text(to_text(value, arena));
    case Kind::instant:
    case Kind::date:
    case Kind::duration:
      return show_time(value, type, arena);
    case Kind::json:
      return show_document(parse_json(value.text(), arena), arena);
    case Kind::object:
      return show_document(value, arena);
    case Kind::list:
      if (type == Type::vector && (value.size == 0 || value.items()->kind == Kind::real))
        return show_vector(value, arena);
      return convert_items(value, arena, [&](const Value& item) { return show_kind(item, type, arena); });
    default:
      return value;
  }
}

/// Gives what SQLite stores the kind that suits the column's type. What PostgreSQL gives has that already.
Value with_own_kind(const Value& stored, const JsonForm& form, Arena& arena) {
  const Type type = form.type.type;
  const bool is_text = stored.kind == Kind::text;
  if (form.type.array) return is_text ? parse_json(stored.text(), arena) : stored;
  if (stored.kind == Kind::integer && type == Type::boolean)
    return Value::of_integer(Kind::boolean, read_boolean(stored) ? 1 : 0);
  if (stored.kind == Kind::integer && type == Type::interval)
    return Value::of_integer(Kind::duration, stored.integer);
  if (stored.kind == Kind::bytes && type == Type::vector) return read_list(stored, arena);
  if (!is_text) return stored;
  if (is_json(form.type)) return parse_json(stored.text(), arena);
  if (type == Type::numeric) return Value::of_text(stored.text(), Kind::decimal);
  if (type == Type::time) return Value::of_integer(Kind::duration, read_duration(stored));
  if (type == Type::timestamptz || type == Type::timestamp)
    return Value::of_integer(Kind::instant, read_instant(stored));
  return stored;
}

Value show_hstore(const Value& stored, Arena& arena) {
  if (stored.kind == Kind::list)
    return convert_items(stored, arena, [&](const Value& item) { return show_hstore(item, arena); });
  return stored.kind == Kind::null ? stored : show_object(parse_hstore(stored.text(), arena), arena);
}

}  // namespace

Value value_to_show(const Value& stored, const JsonForm& form, Arena& arena) {
  if (form.special == JsonForm::Special::hstore) return show_hstore(stored, arena);
  Value value = stored;
  try {
    value = with_own_kind(stored, form, arena);
  } catch (const BadValue&) {
    if (!form.loose) throw;
  }
  if (value.in_json && is_json(form.type)) return show_document(value, arena);
  return show_kind(value, form.type.type, arena);
}

bool may_lose_spelling(const JsonForm& form) {
  return form.loose || form.type.array || is_json(form.type) ||
         (form.type.type == Type::numeric && form.type.length < 0);
}

bool is_shown_as(const Value& stored, const JsonForm& form, const Value& json, Arena& arena) {
  try {
    return same_value(value_to_show(stored, form, arena), json);
  } catch (const BadValue&) {
    return false;
  }
}

}  // namespace mb::rows::detail
