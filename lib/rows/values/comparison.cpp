// Compares and sorts Values.

#include <algorithm>
#include <cmath>
#include <cstring>
#include <mb/rows/codec/base.hpp>
#include <optional>
#include <vector>

#include "values/coercion.hpp"

namespace mb::rows::detail {
namespace {

template <class T>
int compare_plain(const T& a, const T& b) {
  return a < b ? -1 : b < a ? 1 : 0;
}

int compare(const Value& a, const Value& b);

int compare_items(const Value& a, const Value& b) {
  const std::size_t count = std::min(a.size, b.size) * (a.kind == Kind::object ? 2 : 1);
  for (std::size_t at = 0; at < count; ++at) {
    if (const int order = compare(a.items()[at], b.items()[at]); order != 0) return order;
  }
  return compare_plain(a.size, b.size);
}

int compare(const Value& a, const Value& b) {
  if (a.kind != b.kind) return compare_plain(a.kind, b.kind);
  switch (a.kind) {
    case Kind::null:
    case Kind::omitted:
      return 0;
    case Kind::real:
      // NaN equals itself and sorts last, as in PostgreSQL.
      return std::isnan(a.real) || std::isnan(b.real) ? compare_plain(std::isnan(a.real), std::isnan(b.real))
                                                      : compare_plain(a.real, b.real);
    case Kind::uuid:
      return std::memcmp(a.data, b.data, 16);
    case Kind::decimal:
    case Kind::text:
    case Kind::bytes:
    case Kind::json:
      return a.text().compare(b.text());
    case Kind::list:
    case Kind::object:
      return compare_items(a, b);
    default:
      return compare_plain(a.integer, b.integer);
  }
}

std::optional<Value> try_to_write(FunctionRef<Value(Arena&)> write, Arena& arena) {
  try {
    return write(arena);
  } catch (const BadValue&) {
    return std::nullopt;
  }
}

Value key_text(const Value& key, Arena& arena) {
  if (key.kind == Kind::null) throw_bad_value("a key of the map is empty, and JSON has no such key");
  // These are read back as they would be from a value of JSON.
  if (key.kind == Kind::bytes || key.kind == Kind::duration)
    return Value::of_text(to_json(key, arena).text());
  return Value::of_text(to_text(key, arena));
}

}  // namespace

bool same_value(const Value& a, const Value& b) { return compare(a, b) == 0; }

bool write_alike(FunctionRef<Value(Arena&)> a, FunctionRef<Value(Arena&)> b) {
  Arena arena;
  const std::optional<Value> first = try_to_write(a, arena);
  const std::optional<Value> second = try_to_write(b, arena);
  return first && second ? same_value(*first, *second) : !first && !second;
}

void sort_items(Value* items, std::size_t count) {
  std::sort(items, items + count, [](const Value& a, const Value& b) { return compare(a, b) < 0; });
}

void sort_members(Value* pairs, std::size_t count, Arena& arena) {
  std::vector<std::pair<Value, Value>> members;
  members.reserve(count);
  for (std::size_t at = 0; at < count; ++at)
    members.emplace_back(key_text(pairs[2 * at], arena), pairs[2 * at + 1]);
  const auto key_of = [](const std::pair<Value, Value>& member) { return member.first.text(); };
  std::ranges::sort(members, {}, key_of);
  if (const auto twice = std::ranges::adjacent_find(members, {}, key_of); twice != members.end())
    throw_bad_value("two keys of the map would both be stored as " + describe_value(twice->first));
  for (const auto& [key, value] : members) {
    *pairs++ = key;
    *pairs++ = value;
  }
}

}  // namespace mb::rows::detail
