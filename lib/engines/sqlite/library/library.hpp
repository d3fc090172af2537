#pragma once

// The SQLite library, which is loaded when a command first needs it, so that other commands start no slower.

#include <sqlite3.h>

// clang-format off
#define MB_SQLITE_FUNCTIONS(X) \
  X(bind_blob64) X(bind_int64) X(bind_null) X(bind_parameter_count) X(bind_text64) X(busy_handler) \
  X(busy_timeout) X(changes) X(close_v2) X(column_blob) X(column_bytes) X(column_count) X(column_int64) \
  X(column_double) \
  X(column_name) X(column_text) X(column_type) X(complete) X(db_config) X(db_filename) X(db_readonly) X(errmsg) \
  X(error_offset) X(errstr) X(extended_errcode) X(finalize) X(get_autocommit) X(interrupt) X(keyword_check) \
  X(libversion) X(limit) X(open_v2) X(prepare_v2) X(progress_handler) X(reset) X(set_authorizer) X(step) \
  X(stmt_readonly) X(system_errno) X(table_column_metadata)
// clang-format on

namespace mb::sqlite {

/// Each function under its name less the `sqlite3_`.
struct Library {
// NOLINTNEXTLINE(bugprone-macro-parentheses): it declares a member
#define MB_MEMBER(name) decltype(&sqlite3_##name) name = nullptr;
  MB_SQLITE_FUNCTIONS(MB_MEMBER)
#undef MB_MEMBER
};

/// Throws when the library is missing or too old.
const Library& library();

}  // namespace mb::sqlite
