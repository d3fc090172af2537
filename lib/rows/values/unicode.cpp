#include "values/unicode.hpp"

#include <algorithm>
#include <array>
#include <cstring>
#include <mb/rows/codec/conversions.hpp>

namespace mb::rows::detail {
namespace {

constexpr char32_t no_character = 0xFFFF'FFFF;

bool is_continuation(char byte) { return (static_cast<unsigned char>(byte) & 0xC0U) == 0x80; }
bool is_character(char32_t code) { return code < 0xD800 || (code > 0xDFFF && code <= 0x10FFFF); }

std::size_t utf8_size(char32_t code) { return code < 0x80 ? 1 : code < 0x800 ? 2 : code < 0x10000 ? 3 : 4; }

char32_t take_character(std::string_view& text) {
  const auto first = static_cast<unsigned char>(text.front());
  const std::size_t size = first < 0x80   ? 1
                           : first < 0xC0 ? 0
                           : first < 0xE0 ? 2
                           : first < 0xF0 ? 3
                           : first < 0xF8 ? 4
                                          : 0;
  if (size == 0 || size > text.size()) return no_character;
  char32_t code = size == 1 ? first : first & (0x7FU >> size);
  for (const char byte : text.substr(1, size - 1)) {
    if (!is_continuation(byte)) return no_character;
    code = code << 6U | (static_cast<unsigned char>(byte) & 0x3FU);
  }
  text.remove_prefix(size);
  return is_character(code) && utf8_size(code) == size ? code : no_character;
}

char* put_character(char32_t code, char* next) {
  constexpr std::array<unsigned, 5> markers = {0, 0, 0xC0, 0xE0, 0xF0};
  const std::size_t size = utf8_size(code);
  for (std::size_t at = size - 1; at > 0; --at, code >>= 6U)
    next[at] = static_cast<char>(0x80U | (code & 0x3FU));
  next[0] = static_cast<char>(markers[size] | code);
  return next + size;
}

/// The units are copied, since their type may be wchar_t or a QChar.
template <class Unit>
Value to_utf8(const char* units, std::size_t count, Arena& arena) {
  const auto unit_at = [&](std::size_t at) -> char32_t {
    Unit unit = 0;
    if (at < count) std::memcpy(&unit, units + at * sizeof unit, sizeof unit);
    return unit;
  };
  char* const start = arena.allocate(4 * count);
  char* next = start;
  for (std::size_t at = 0; at < count; ++at) {
    char32_t code = unit_at(at);
    if (sizeof(Unit) == 2 && code >> 10U == 0xD800 >> 10 && unit_at(at + 1) >> 10U == 0xDC00 >> 10)
      code = 0x10000 + ((code & 0x3FFU) << 10U | (unit_at(++at) & 0x3FFU));
    if (!is_character(code)) throw_bad_value("the text has half of a surrogate pair, or is not Unicode");
    next = put_character(code, next);
  }
  return Value::of_text({start, next});
}

template <class Unit>
WideText from_utf8(std::string_view text, Arena& arena) {
  auto* const start = reinterpret_cast<Unit*>(arena.allocate(text.size() * sizeof(Unit)));
  Unit* next = start;
  while (!text.empty()) {
    char32_t code = take_character(text);
    if (code == no_character) throw_bad_value("the stored text is not UTF-8");
    if (sizeof(Unit) == 2 && code >= 0x10000) {
      *next++ = static_cast<Unit>(0xD800 + ((code - 0x10000) >> 10U));
      code = 0xDC00 + (code & 0x3FFU);
    }
    *next++ = static_cast<Unit>(code);
  }
  return {start, static_cast<std::size_t>(next - start)};
}

}  // namespace

bool is_utf8(std::string_view text) {
  while (!text.empty()) {
    if (static_cast<unsigned char>(text.front()) < 0x80) {
      text.remove_prefix(1);
    } else if (take_character(text) == no_character) {
      return false;
    }
  }
  return true;
}

std::size_t count_characters(std::string_view text) {
  return text.size() - std::ranges::count_if(text, is_continuation);
}

std::string_view utf8_prefix(std::string_view text, std::size_t size) {
  while (size > 0 && size < text.size() && is_continuation(text[size])) --size;
  return text.substr(0, size);
}

Value write_wide(const void* units, std::size_t count, std::size_t width, Arena& arena) {
  const auto* const bytes = static_cast<const char*>(units);
  return width == 2 ? to_utf8<char16_t>(bytes, count, arena) : to_utf8<char32_t>(bytes, count, arena);
}

WideText read_wide(const Value& value, std::size_t width, Arena& arena) {
  const std::string_view text = read_text(value, arena);
  return width == 2 ? from_utf8<char16_t>(text, arena) : from_utf8<char32_t>(text, arena);
}

}  // namespace mb::rows::detail
