#pragma once

// Small operations on UTF-8 text. None depends on the user's locale.

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "mb/diagnostic.hpp"

namespace mb {

std::string join(const std::vector<std::string>& parts, std::string_view separator);
/// Keeps empty parts; empty text has none.
std::vector<std::string> split(std::string_view text, char separator);
std::string_view trim(std::string_view text);
std::string replace_all(std::string_view text, std::string_view from, std::string_view to);
std::string lower_case(std::string_view text);
/// Returns at most `bytes` bytes of the text, ending on a character boundary.
std::string_view utf8_prefix(std::string_view text, std::size_t bytes);
/// Returns a number with its noun, as in `1 table` or `2 tables`.
std::string counted(std::size_t count, std::string_view noun);
/// Quotes a word so that a POSIX shell reads it back as it is, for commands that a message offers.
std::string shell_word(std::string_view word);
/// Returns the candidate that `typed` most likely meant, or an empty string when none is close.
std::string closest_match(std::string_view typed, const std::vector<std::string>& candidates);
/// Returns the line and column of a byte offset.
Location locate(std::string file, std::string_view text, std::size_t offset);

}  // namespace mb
