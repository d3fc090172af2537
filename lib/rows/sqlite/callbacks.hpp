#pragma once

// Passes Values to and from the code that SQLite calls.

#include <mb/rows/value.hpp>
#include <new>

#include "sqlite/library.hpp"

namespace mb::rows::detail::sqlite {

/// The value is null, an integer, a real, text or bytes, and lasts until the callback returns.
inline Value argument_value(sqlite3_value* argument) {
  const int type = api.value_type(argument);
  if (type == SQLITE_NULL) return {};
  if (type == SQLITE_INTEGER) return Value::of_integer(Kind::integer, api.value_int64(argument));
  if (type == SQLITE_FLOAT) return Value::of_real(api.value_double(argument));
  const void* const data = type == SQLITE_TEXT ? api.value_text(argument) : api.value_blob(argument);
  if (data == nullptr && type == SQLITE_TEXT) throw std::bad_alloc();
  return Value::of_data(type == SQLITE_TEXT ? Kind::text : Kind::bytes, data,
                        static_cast<std::size_t>(api.value_bytes(argument)));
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
