#pragma once

// The help for what SQLite cannot take, with an `on_engine` to paste.

#include <string>
#include <string_view>

namespace mb::sqlite {

/// Offers `attribute`, such as `type("TEXT")`, for SQLite alone.
std::string on_engine_help(std::string_view attribute);
/// Offers an attribute that holds SQL anew, with that SQL in SQLite's spelling where the difference is a
/// usual one. `name` is the first argument of an attribute that has two.
std::string own_sql_help(std::string_view attribute, std::string_view name, std::string_view sql);

}  // namespace mb::sqlite
