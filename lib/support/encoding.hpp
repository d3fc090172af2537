#pragma once

// Validates and repairs UTF-8, and converts UTF-16 and UTF-32 files to it.

#include <cstddef>
#include <string>
#include <string_view>

namespace mb {

struct CodePoint {
  char32_t code = 0;
  /// The length is zero when the text does not start with valid UTF-8.
  std::size_t bytes = 0;
};

CodePoint first_code_point(std::string_view text);
void append_utf8(std::string& text, char32_t code);
/// Returns the offset of the first byte that is not valid UTF-8, or npos.
std::size_t find_invalid_utf8(std::string_view text);
/// Puts U+FFFD in place of each byte that is not valid UTF-8.
std::string repair_utf8(std::string_view text);

/// Returns `UTF-16LE`, `UTF-16BE`, `UTF-32LE` or `UTF-32BE`, going by the byte-order mark or the zero bytes.
/// For any other text it is empty.
std::string_view wide_encoding(std::string_view bytes);

/// Converts a file's bytes to UTF-8 with no byte-order mark. Line ends, and the bytes of a legacy code page,
/// stay as they are. `file` is for the message when UTF-16 or UTF-32 is damaged.
std::string decode_text(std::string bytes, const std::string& file);

}  // namespace mb
