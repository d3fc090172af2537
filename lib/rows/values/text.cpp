// Turns any kind of Value into text, and reads the C++ types that hold text.

#include <algorithm>
#include <mutex>
#include <set>
#include <string>

#include "values/bytes.hpp"
#include "values/coercion.hpp"
#include "values/decimal.hpp"
#include "values/time_text.hpp"

namespace mb::rows::detail {
namespace {

std::string_view bits_of_integer(const Value& value, std::size_t count, Arena& arena) {
  constexpr std::size_t width = 64;
  // In a bigint, the highest of 64 bits is the sign.
  const Int128 number =
      read_integer(value, count == width ? INT64_MIN : 0, (Int128{1} << std::min(count, width)) - 1);
  char* const digits = arena.allocate(count);
  for (std::size_t bit = 0; bit < count; ++bit)
    digits[count - 1 - bit] = bit < width && (number >> bit & 1) != 0 ? '1' : '0';
  return {digits, count};
}

}  // namespace

std::string_view to_text(const Value& value, Arena& arena) {
  NumberBuffer buffer;
  switch (value.kind) {
    case Kind::null:
    case Kind::omitted:
      throw_mismatch(value, "text");
    case Kind::boolean:
      return value.integer != 0 ? "true" : "false";
    case Kind::label:
      if (value.data != nullptr) return value.text();
      [[fallthrough]];
    case Kind::integer:
      return arena.copy(format_integer(value.integer, buffer));
    case Kind::real:
      return arena.copy(format_real(value, buffer));
    case Kind::bytes:
      return format_bytes(value.text(), arena);
    case Kind::uuid:
      return format_uuid(value, arena);
    case Kind::instant:
    case Kind::date:
    case Kind::duration:
      return format_time(value, arena);
    case Kind::list:
    case Kind::object:
      return to_json(value, arena).text();
    case Kind::decimal:
    case Kind::text:
    case Kind::json:
      break;
  }
  return value.text();
}

std::string_view read_text(const Value& value, Arena& arena) {
  if (value.kind == Kind::text || value.kind == Kind::bytes) return value.text();
  if (value.in_json) throw_mismatch(value, "a string");
  return to_text(value, arena);
}

std::string_view keep_text(std::string_view text) {
  struct Texts {
    std::mutex mutex;
    std::set<std::string, std::less<>> all;
  };
  // The texts are never destroyed, so that a global record may point at them to the very end.
  static auto* const texts = new Texts;
  const std::scoped_lock lock(texts->mutex);
  const auto found = texts->all.lower_bound(text);
  return found != texts->all.end() && *found == text ? *found : *texts->all.emplace_hint(found, text);
}

std::string_view read_c_string(const Value& value, Arena& arena) {
  const std::string_view text = read_text(value, arena);
  if (text.find('\0') != std::string_view::npos)
    throw_bad_value("the stored text holds NUL, which would end it early; make the field a std::string");
  return text;
}

void read_chars(const Value& value, char* target, std::size_t size, Arena& arena) {
  const std::string_view text = read_c_string(value, arena);
  if (text.size() > size) {
    throw_bad_value(describe_value(value) + " has " + std::to_string(text.size()) +
                    " bytes, and the field has room for " + std::to_string(size));
  }
  std::fill(std::ranges::copy(text, target).out, target + size, '\0');
}

std::string_view read_bits(const Value& value, std::size_t count, Arena& arena) {
  if (count != 0 && (value.kind == Kind::integer || value.kind == Kind::decimal))
    return bits_of_integer(value, count, arena);
  const std::string_view digits = read_text(value, arena);
  if (digits.find_first_not_of("01") != std::string_view::npos || (count != 0 && digits.size() != count))
    throw_mismatch(value, count == 0 ? "a string of bits" : "a string of " + std::to_string(count) + " bits");
  return digits;
}

}  // namespace mb::rows::detail
