#pragma once

// A column of one of SQLite's own types converts what it is given, as `'007'` to 7, and reports nothing.

#include <mb/rows/value.hpp>
#include <string_view>

namespace mb::rows::detail::sqlite {

/// Takes a value in its stored form, and returns the one to give a column of the declared type. It throws
/// BadValue if the column would change it.
Value for_affinity(const Value& stored, std::string_view declared, Arena& arena);

}  // namespace mb::rows::detail::sqlite
