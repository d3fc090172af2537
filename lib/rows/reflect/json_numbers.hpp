#pragma once

// Decides which numbers nlohmann::json holds exactly: 64-bit integers and doubles.

#include <mb/rows/value.hpp>
#include <optional>
#include <string_view>

namespace mb::rows::detail {

/// Returns an integer, or the double whose shortest spelling is the same number. It returns nothing for any
/// other number, and for text that is none.
std::optional<Value> exact_json_number(std::string_view digits, Arena& arena);

/// This takes any number of up to 17 digits for the nearest double, as many programs write 0.1 as
/// 0.10000000000000001.
std::optional<Value> document_number(std::string_view digits, Arena& arena);

}  // namespace mb::rows::detail
