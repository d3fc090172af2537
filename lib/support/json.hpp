#pragma once

#include <nlohmann/json.hpp>
#include <string>
#include <string_view>

#include "mb/diagnostic.hpp"

namespace mb {

/// An object's keys are written in sorted order.
using Json = nlohmann::json;

inline constexpr int max_json_depth = 200;

/// Throws an Error with the line and column of the fault, and `help`, for bad syntax, a key given twice or
/// nesting past the limit. `start` is the file, and the line that the text begins on.
Json parse_json(std::string_view text, const Location& start, const std::string& help);

/// Writes the value on one line. Bytes that are not UTF-8, as in a file name or a message, become U+FFFD.
std::string compact_json(const Json& value);
/// Writes the value with a two-space indent and a final newline.
std::string pretty_json(const Json& value);

}  // namespace mb
