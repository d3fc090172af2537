#include "support/encoding.hpp"

#include <fmt/format.h>
#include <iconv.h>

#include <array>

#include "mb/diagnostic.hpp"

namespace mb {
namespace {

using namespace std::string_view_literals;

std::string convert_to_utf8(std::string bytes, std::string_view encoding, const std::string& file) {
  iconv_t converter = iconv_open("UTF-8", std::string(encoding).c_str());
  std::string text(bytes.size() * 2, '\0');
  char* in = bytes.data();
  char* out = text.data();
  std::size_t in_left = bytes.size();
  std::size_t out_left = text.size();
  if (reinterpret_cast<std::intptr_t>(converter) != -1) {
    iconv(converter, &in, &in_left, &out, &out_left);
    iconv_close(converter);
  }
  if (in_left != 0) {
    throw Error({file},
                fmt::format("the file looks like {}, but is damaged at byte {}", encoding, in - bytes.data()),
                "save it again as UTF-8");
  }
  text.resize(text.size() - out_left);
  return text;
}

}  // namespace

CodePoint first_code_point(std::string_view text) {
  if (text.empty()) return {};
  const auto lead = static_cast<unsigned char>(text[0]);
  if (lead < 0x80) return {lead, 1};
  const std::size_t bytes = lead >= 0xF0 ? 4 : lead >= 0xE0 ? 3 : 2;
  if (lead < 0xC2 || lead > 0xF4 || text.size() < bytes) return {};
  char32_t code = lead & (0xFFU >> (bytes + 1));
  for (const char c : text.substr(1, bytes - 1)) {
    if ((static_cast<unsigned char>(c) & 0xC0U) != 0x80) return {};
    code = (code << 6U) | (static_cast<unsigned char>(c) & 0x3FU);
  }
  constexpr std::array<char32_t, 5> smallest = {0, 0, 0x80, 0x800, 0x10000};
  if (code < smallest.at(bytes) || code > 0x10FFFF || (code >= 0xD800 && code <= 0xDFFF)) return {};
  return {code, bytes};
}

void append_utf8(std::string& text, char32_t code) {
  const unsigned trailing = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  constexpr std::array<unsigned, 4> lead = {0x00, 0xC0, 0xE0, 0xF0};
  text += static_cast<char>(lead.at(trailing) | (code >> (6 * trailing)));
  for (unsigned left = trailing; left > 0; --left) {
    text += static_cast<char>(0x80U | ((code >> (6 * (left - 1))) & 0x3FU));
  }
}

std::size_t find_invalid_utf8(std::string_view text) {
  for (std::size_t at = 0; at < text.size();) {
    const std::size_t bytes = first_code_point(text.substr(at)).bytes;
    if (bytes == 0) return at;
    at += bytes;
  }
  return std::string_view::npos;
}

std::string repair_utf8(std::string_view text) {
  std::string repaired;
  for (std::size_t at = find_invalid_utf8(text); at != std::string_view::npos; at = find_invalid_utf8(text)) {
    repaired.append(text.substr(0, at)).append("\uFFFD");
    text.remove_prefix(at + 1);
  }
  return repaired.append(text);
}

std::string_view wide_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF")) return "UTF-16BE";
  // With no byte-order mark, the ASCII that such files start with shows as a pattern of zero bytes.
  std::string pattern;
  for (const char c : bytes.substr(0, 4)) pattern += c == '\0' ? '0' : 'x';
  if (pattern == "x000") return "UTF-32LE";
  if (pattern == "000x") return "UTF-32BE";
  if (pattern == "x0x0") return "UTF-16LE";
  if (pattern == "0x0x") return "UTF-16BE";
  return {};
}

std::string decode_text(std::string bytes, const std::string& file) {
  if (const std::string_view encoding = wide_encoding(bytes); !encoding.empty()) {
    bytes = convert_to_utf8(std::move(bytes), encoding, file);
  }
  constexpr std::string_view mark = "\xEF\xBB\xBF";
  while (bytes.starts_with(mark)) bytes.erase(0, mark.size());
  return bytes;
}

}  // namespace mb
