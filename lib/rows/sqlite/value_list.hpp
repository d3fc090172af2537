#pragma once

// A list of rows as one parameter. `mb_list(?1)` is a table with the columns `c0`, `c1` and so on, and `n`,
// which numbers its rows from 1. `json_each` would do the same, but has no BLOB, and may change a double.

#include <span>

#include "query/term.hpp"

struct sqlite3;

namespace mb::rows::detail::sqlite {

/// Returns the bytes that `mb_list` takes. It throws a ValueError for a value that SQLite cannot hold.
Value pack_list(std::span<const ListColumn> columns, Arena& arena);

/// Returns SQLite's code.
int register_list(sqlite3* database);

}  // namespace mb::rows::detail::sqlite
