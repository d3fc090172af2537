#pragma once

// The text forms of bytes and of uuids.

#include <mb/rows/value.hpp>
#include <string_view>

namespace mb::rows::detail {

std::string_view format_uuid(const Value& uuid, Arena& arena);
/// Returns `\x`, and two digits for each byte.
std::string_view format_bytes(std::string_view bytes, Arena& arena);
/// Whether the text is like `[1,2]`, which is how SQLite holds bytes in an array column.
bool is_list_of_bytes(std::string_view text);

}  // namespace mb::rows::detail
