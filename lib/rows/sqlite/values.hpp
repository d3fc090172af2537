#pragma once

// The forms in which mb's columns hold values on SQLite.

#include "sqlite/affinity.hpp"
#include "table_info.hpp"

namespace mb::rows::detail::sqlite {

/// Returns a value that was coerced to the type as null, an integer, a real, text or bytes. It throws
/// BadValue for one that SQLite would change.
Value stored_form(const Value& value, const ColumnType& type, Arena& arena);

/// This is for a value that the column may be about to store.
inline Value written_form(const Value& value, const ColumnInfo& column, Arena& arena) {
  if (column.type.type != Type::any) return stored_form(value, column.type, arena);
  return for_affinity(stored_form(value, column.type, arena), column.type_name, arena);
}

}  // namespace mb::rows::detail::sqlite
