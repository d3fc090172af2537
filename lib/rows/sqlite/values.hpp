#pragma once

// The forms in which mb's columns hold values on SQLite.

#include <cmath>

#include "table_info.hpp"
#include "text_check.hpp"

namespace mb::rows::detail::sqlite {

/// Returns a value that was coerced to the type as null, an integer, a real, text or bytes. It throws
/// BadValue for one that SQLite would change.
Value stored_form(const Value& value, const ColumnType& type, Arena& arena);

/// Returns the stored form of a value that the column may be about to store.
Value written_form(const Value& value, const ColumnInfo& column, Arena& arena);

/// Whether the stored form of such a value is text that a NUL follows.
inline bool has_terminated_form(Kind kind) {
  return kind == Kind::instant || kind == Kind::date || kind == Kind::uuid;
}

/// Whether the value can be bound as it is, as the usual ones can. It throws BadValue for bad text.
inline bool needs_no_form(const Value& value, const ColumnType& type) {
  if (type.type == Type::any) return false;
  if (value.kind == Kind::text) {
    check_text(value.text());
    return true;
  }
  return value.kind == Kind::integer || value.kind == Kind::boolean || value.kind == Kind::null ||
         (value.kind == Kind::real && !std::isnan(value.real));
}

}  // namespace mb::rows::detail::sqlite
