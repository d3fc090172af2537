#pragma once

// Reads PostgreSQL's binary formats, which no setting of the session changes.

#include <string_view>

#include "postgres/types.hpp"

namespace mb::rows::detail::postgres {

/// The value points into the bytes or the arena. One whose format is unknown comes as its bytes. Throws
/// BadValue for what no Value can hold.
Value read_binary(std::string_view bytes, const WireType& type, Arena& arena);

}  // namespace mb::rows::detail::postgres
