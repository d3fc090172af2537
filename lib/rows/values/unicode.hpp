#pragma once

// What the library needs to know about UTF-8.

#include <cstddef>
#include <string_view>

namespace mb::rows::detail {

bool is_utf8(std::string_view text);
std::size_t count_characters(std::string_view text);
/// Returns the whole characters within the first `size` bytes.
std::string_view utf8_prefix(std::string_view text, std::size_t size);

}  // namespace mb::rows::detail
