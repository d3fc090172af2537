#pragma once

#include <string>
#include <string_view>

#include "mb/diagnostic.hpp"

namespace mb::postgres {

/// Converts the text that follows `SET client_encoding` to UTF-8. `encoding` is PostgreSQL's name for it, and
/// `where` is the place of that statement.
std::string from_client_encoding(std::string_view text, std::string_view encoding, const Location& where);

}  // namespace mb::postgres
