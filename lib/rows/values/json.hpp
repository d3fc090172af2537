#pragma once

// What reading and writing JSON share.

#include <cstddef>
#include <string_view>

namespace mb::rows::detail {

/// A value may be this deep. SQLite takes twice as much, which leaves room for a document within a struct.
inline constexpr std::size_t max_json_depth = 500;

[[noreturn]] void throw_too_deep();
/// Throws BadValue unless the text is a document that both engines take.
void check_json(std::string_view text);

}  // namespace mb::rows::detail
