#pragma once

// Converts between the text of a decimal Value and the binary format of `numeric`, whose digits are in base
// 10,000.

#include <string_view>

#include "postgres/bytes.hpp"

namespace mb::rows::detail::postgres {

void write_numeric(ByteWriter& out, std::string_view decimal);
std::string_view read_numeric(ByteReader bytes, Arena& arena);

}  // namespace mb::rows::detail::postgres
