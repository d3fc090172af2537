#include "text_check.hpp"

#include <algorithm>
#include <bit>
#include <cstdint>
#include <cstring>
#include <mb/rows/value.hpp>

namespace mb::rows::detail {
namespace {

/// Returns the length of the character that is not ASCII at the start of the text, or 0 if it is not valid.
std::size_t character_length(std::string_view text) {
  const auto first = static_cast<unsigned char>(text[0]);
  const auto length = static_cast<std::size_t>(std::countl_one(first));
  if (length < 2 || length > 4 || length > text.size()) return 0;
  std::uint32_t point = first & (0x7FU >> length);
  for (const char next : text.substr(1, length - 1)) {
    if ((next & 0xC0) != 0x80) return 0;
    point = point << 6 | static_cast<std::uint32_t>(next & 0x3F);
  }
  const std::uint32_t least = length == 2 ? 0x80 : length == 3 ? 0x800 : 0x10000;
  return point >= least && point <= 0x10FFFF && (point < 0xD800 || point > 0xDFFF) ? length : 0;
}

/// Whether all the bytes are ASCII and none is NUL. It tests eight at a time.
bool is_plain(std::string_view text) {
  constexpr std::uint64_t ones = 0x0101'0101'0101'0101;
  std::uint64_t seen = 0;
  const auto add = [&](const char* bytes) {
    std::uint64_t word = 0;
    std::memcpy(&word, bytes, sizeof word);
    seen |= word | (word - ones);
  };
  if (text.size() < sizeof seen) {
    return std::ranges::all_of(text, [](char byte) { return static_cast<signed char>(byte) > 0; });
  }
  for (std::size_t at = 0; at + sizeof seen < text.size(); at += sizeof seen) add(text.data() + at);
  add(text.data() + text.size() - sizeof seen);
  return (seen & (ones << 7U)) == 0;
}

}  // namespace

void check_text(std::string_view text) {
  if (is_plain(text)) return;
  while (!text.empty()) {
    if (text[0] == '\0')
      throw_bad_value("text cannot hold a NUL character; keep such a value in a column of bytes");
    const std::size_t length = (text[0] & 0x80) != 0 ? character_length(text) : 1;
    if (length == 0) throw_bad_value("the text is not valid UTF-8; keep such a value in a column of bytes");
    text.remove_prefix(length);
  }
}

}  // namespace mb::rows::detail
