#pragma once

// SQL that a user wrote, with `$1`, `$2` for its arguments.

#include <string_view>

#include "execution.hpp"

namespace mb::rows::detail {

/// The arguments are coerced, and point into the arena or at what the Encoder wrote.
BoundStatement raw_statement(std::string_view sql, std::size_t count, Encoder arguments, Arena& arena);

}  // namespace mb::rows::detail
