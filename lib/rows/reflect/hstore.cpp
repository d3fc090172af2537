#include "reflect/hstore.hpp"

#include <iomanip>
#include <mb/rows/codec/conversions.hpp>
#include <sstream>
#include <string>
#include <vector>

namespace mb::rows::detail {

Value parse_hstore(std::string_view text, Arena& arena) {
  std::istringstream stream{std::string(text)};
  std::vector<Value> items;
  // Two bytes follow each item: an arrow, or a comma and a space.
  for (std::string item; stream.peek() != EOF; stream.ignore(2)) {
    if (stream.peek() == '"') {
      stream >> std::quoted(item);
      items.push_back(Value::of_text(arena.copy(item)));
    } else {
      stream.ignore(sizeof "NULL" - 1);
      items.emplace_back();
    }
  }
  return arena.copy(Value::of_data(Kind::object, items.data(), items.size() / 2));
}

std::string_view format_hstore(const Value& object, Arena& arena) {
  if (object.kind != Kind::object) throw_mismatch(object, "an object");
  std::ostringstream stream;
  for (std::size_t at = 0; at < 2 * object.size; ++at) {
    const Value& item = object.items()[at];
    if (item.kind != Kind::text && item.kind != Kind::null) throw_mismatch(item, "a string or null");
    if (at > 0) stream << (at % 2 == 0 ? ", " : "=>");
    if (item.kind == Kind::text) stream << std::quoted(item.text());
    if (item.kind == Kind::null) stream << "NULL";
  }
  return arena.copy(stream.str());
}

}  // namespace mb::rows::detail
