// Reads lists and objects from any kind of Value.

#include <algorithm>
#include <bit>
#include <mb/rows/codec/conversions.hpp>
#include <string>
#include <vector>

#include "values/scanner.hpp"

namespace mb::rows::detail {
namespace {

template <class ItemAt>
Value make_list(std::size_t count, Arena& arena, ItemAt item_at) {
  Value* const items = arena.values(count);
  for (std::size_t at = 0; at < count; ++at) items[at] = item_at(at);
  return Value::of_data(Kind::list, items, count);
}

Value list_of_floats(std::string_view bytes, Arena& arena) {
  return make_list(bytes.size() / sizeof(float), arena, [&](std::size_t at) {
    std::uint32_t bits = 0;
    for (std::size_t byte = sizeof bits; byte-- > 0;)
      bits = bits << 8U | static_cast<unsigned char>(bytes[at * sizeof bits + byte]);
    return Value::of_real(std::bit_cast<float>(bits), sizeof(float));
  });
}

/// Takes one element of PostgreSQL's `{a,"b c",NULL}`. What is malformed stays in the scanner.
Value take_element(Scanner& scanner, Arena& arena) {
  const bool is_quoted = scanner.take('"');
  std::string text;
  const std::string_view ends = is_quoted ? "\"" : "\"{},";
  for (; !scanner.rest.empty() && ends.find(scanner.rest.front()) == std::string_view::npos;
       scanner.rest.remove_prefix(1)) {
    if (scanner.rest.size() > 1) scanner.take('\\');
    text += scanner.rest.front();
  }
  if (is_quoted) scanner.take('"');
  return !is_quoted && equals_ignoring_case(text, "null") ? Value() : Value::of_text(arena.copy(text));
}

Value parse_array(const Value& value, Arena& arena) {
  Scanner scanner{value.text().substr(1)};
  std::vector<Value> items;
  if (scanner.rest != "}") {
    do {
      items.push_back(take_element(scanner, arena));
    } while (scanner.take(','));
  }
  if (scanner.rest != "}") throw_mismatch(value, "a list");
  return make_list(items.size(), arena, [&](std::size_t at) { return items[at]; });
}

/// SQLite holds an array as JSON, in which a `numeric` is a number and may yet be wanted as text.
Value as_elements(const Value& list, Arena& arena) {
  return make_list(list.size, arena, [&](std::size_t at) {
    Value item = list.items()[at];
    item.in_json = item.kind == Kind::text || item.kind == Kind::null;
    return item;
  });
}

}  // namespace

Value read_list(const Value& value, Arena& arena) {
  if (value.kind == Kind::list) return value;
  if (value.kind == Kind::bytes && value.size % sizeof(float) == 0)
    return list_of_floats(value.text(), arena);
  if (!is_unparsed(value)) throw_mismatch(value, "a list");
  if (value.kind == Kind::text && value.text().starts_with('{')) return parse_array(value, arena);
  const Value parsed = parse_json(value.text(), arena);
  if (parsed.kind != Kind::list) throw_mismatch(parsed, "a list");
  return as_elements(parsed, arena);
}

Value read_char_list(const Value& value, bool is_signed, Arena& arena) {
  if (value.kind != Kind::bytes) return read_list(value, arena);
  return make_list(value.size, arena, [&](std::size_t at) {
    const int byte = static_cast<unsigned char>(value.text()[at]);
    return Value::of_integer(Kind::integer, is_signed && byte > 127 ? byte - 256 : byte);
  });
}

void expect_size(const Value& list, std::size_t size) {
  if (list.size != size)
    throw_bad_value("the list's length is " + std::to_string(list.size) + ", and must be " +
                    std::to_string(size));
}

Value read_object(const Value& value, Arena& arena) {
  const Value object = is_unparsed(value) ? parse_json(value.text(), arena) : value;
  if (object.kind != Kind::object) throw_mismatch(object, "an object");
  return object;
}

const Value* find_member(const Value& object, std::string_view key) noexcept {
  // Of two members with one key the last counts, as in `jsonb`.
  for (std::size_t at = object.size; at-- > 0;) {
    if (object.items()[2 * at].text() == key) return &object.items()[2 * at + 1];
  }
  return nullptr;
}

const Value& required_member(const Value& object, std::string_view key) {
  if (const Value* const found = find_member(object, key)) return *found;
  BadValue error{
      "the stored JSON lacks this key; give the member an initialiser, or make it a std::optional"};
  add_step(error, key);
  throw std::move(error);
}

}  // namespace mb::rows::detail
