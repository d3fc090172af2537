#pragma once

// The stored forms of bytes, uuids and vectors.

#include <mb/rows/value.hpp>
#include <string_view>

namespace mb::rows::detail {

/// A NUL follows the text.
std::string_view format_uuid(const Value& uuid, Arena& arena);
/// Returns `\x`, and two digits for each byte.
std::string_view format_bytes(std::string_view bytes, Arena& arena);
/// Returns a list of reals as the bytes of little-endian floats, which is how SQLite holds a vector.
Value pack_floats(const Value& list, Arena& arena);
/// Whether the text is like `[1,2]`, which is how SQLite holds bytes in an array column.
bool is_list_of_bytes(std::string_view text);

}  // namespace mb::rows::detail
