#pragma once

// SQLite's functions. They are those of the program's own copy if it has one, since two copies that open one
// file release each other's locks. Otherwise the system's library is loaded on first use.

#include <sqlite3.h>

// clang-format off
#define MB_ROWS_SQLITE_FUNCTIONS(X) \
  X(aggregate_context) X(bind_blob64) X(bind_double) X(bind_int64) X(bind_null) X(bind_parameter_count) \
  X(bind_parameter_name) X(bind_text) X(bind_text64) X(busy_handler) X(changes64) X(close_v2) \
  X(column_count) X(column_name) X(column_value) X(create_collation_v2) X(create_function_v2) \
  X(create_module_v2) X(db_config) X(declare_vtab) X(errmsg) X(errstr) X(exec) X(extended_errcode) \
  X(finalize) X(get_autocommit) X(initialize) X(last_insert_rowid) X(libversion_number) X(limit) X(open_v2) \
  X(prepare_v3) X(reset) X(result_blob64) X(result_double) X(result_error) X(result_error_code) \
  X(result_error_nomem) X(result_int64) X(result_null) X(result_text64) X(set_authorizer) X(sql) X(step) \
  X(stmt_readonly) X(system_errno) X(threadsafe) X(total_changes64) X(value_blob) X(value_bytes) \
  X(value_double) X(value_int64) X(value_text) X(value_type)
// Only a SQLite that was built with SQLITE_ENABLE_COLUMN_METADATA has these. Otherwise they are null.
#define MB_ROWS_OPTIONAL_SQLITE_FUNCTIONS(X) X(column_origin_name) X(column_table_name)
// clang-format on

namespace mb::rows::detail::sqlite {

/// Each function has its name less the `sqlite3_`.
struct Library {
// NOLINTNEXTLINE(bugprone-macro-parentheses): it declares a member.
#define MB_ROWS_MEMBER(name) decltype(&sqlite3_##name) name = nullptr;
  MB_ROWS_SQLITE_FUNCTIONS(MB_ROWS_MEMBER)
  MB_ROWS_OPTIONAL_SQLITE_FUNCTIONS(MB_ROWS_MEMBER)
#undef MB_ROWS_MEMBER
};

/// Fills in `api`, once. It throws a ConnectionError if SQLite is missing or too old.
void load_library();

/// A driver loads this before it makes a connection, and nothing changes it afterwards.
extern Library api;

}  // namespace mb::rows::detail::sqlite
