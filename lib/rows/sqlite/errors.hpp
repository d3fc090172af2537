#pragma once

// Turns what SQLite refused into one of the library's errors.

#include "sqlite/session.hpp"
#include "table_info.hpp"

namespace mb::rows::detail::sqlite {

/// `table` is the one to name in the message, and may be null.
[[noreturn]] void throw_error(const Failure& failure, const File& file, const TableInfo* table);

/// This one also finds out which constraint failed. The statement has been reset, and keeps its values.
[[noreturn]] void throw_error(const Failure& failure, Session& session, sqlite3_stmt* statement,
                              const TableInfo* table);

}  // namespace mb::rows::detail::sqlite
