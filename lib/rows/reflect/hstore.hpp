#pragma once

// Converts between the text of PostgreSQL's `hstore` and an object of strings and nulls.

#include <mb/rows/value.hpp>
#include <string_view>

namespace mb::rows::detail {

/// The text must be as the server writes it.
Value parse_hstore(std::string_view text, Arena& arena);
std::string_view format_hstore(const Value& object, Arena& arena);

}  // namespace mb::rows::detail
