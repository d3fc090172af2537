#pragma once

// The forms in which mb's columns hold values on SQLite.

#include "table_info.hpp"
#include "text_check.hpp"

namespace mb::rows::detail::sqlite {

/// Returns a value that was coerced to the type as null, an integer, a real, text or bytes. It throws
/// BadValue for one that SQLite would change.
Value stored_form(const Value& value, const ColumnType& type, Arena& arena);

}  // namespace mb::rows::detail::sqlite
