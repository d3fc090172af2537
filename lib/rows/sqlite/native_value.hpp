#pragma once

// Converts between Values and those of SQLite's rows and functions.

#include <mb/rows/value.hpp>
#include <new>

#include "sqlite/library.hpp"

namespace mb::rows::detail::sqlite {

/// The value is null, an integer, a real, text or bytes, and points into SQLite's own.
inline Value value_of(sqlite3_value* stored) {
  const int type = api.value_type(stored);
  if (type == SQLITE_NULL) return {};
  if (type == SQLITE_INTEGER) return Value::of_integer(Kind::integer, api.value_int64(stored));
  if (type == SQLITE_FLOAT) return Value::of_real(api.value_double(stored));
  const bool is_text = type == SQLITE_TEXT;
  const void* const data = is_text ? api.value_text(stored) : api.value_blob(stored);
  const auto size = static_cast<std::size_t>(api.value_bytes(stored));
  if (data == nullptr && (is_text || size != 0)) throw std::bad_alloc();
  return Value::of_data(is_text ? Kind::text : Kind::bytes, size == 0 ? "" : data, size);
}

inline void set_result(sqlite3_context* context, const Value& stored) {
  // SQLite takes a null pointer for NULL.
  const char* const data = stored.size == 0 ? "" : stored.text().data();
  // NOLINTBEGIN(performance-no-int-to-ptr): SQLITE_TRANSIENT is such a cast.
  if (stored.kind == Kind::text) api.result_text64(context, data, stored.size, SQLITE_TRANSIENT, SQLITE_UTF8);
  if (stored.kind == Kind::bytes) api.result_blob64(context, data, stored.size, SQLITE_TRANSIENT);
  // NOLINTEND(performance-no-int-to-ptr)
  if (stored.kind == Kind::integer) api.result_int64(context, stored.integer);
  if (stored.kind == Kind::real) api.result_double(context, stored.real);
  if (stored.kind == Kind::null) api.result_null(context);
}

}  // namespace mb::rows::detail::sqlite
