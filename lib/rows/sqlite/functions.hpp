#pragma once

// The SQL functions with which a query means on SQLite what it means on PostgreSQL. They leave SQLite's own
// operators as they are, so users' SQL does not change. Each gives NULL for NULL.
//
//   mb_compute(a, '+', b, '*', c)        arithmetic from left to right
//   mb_sum(x), mb_avg(x)                 aggregates
//   mb_double(x)                         the nearest double
//   mb_microseconds(t), mb_instant(n)    a timestamptz as a number, and back
//   mb_like(text, pattern)               LIKE that minds case, with a backslash as its escape
//   mb_json(document)                    text that only equal documents share
//   mb_assign(x, type, length, scale)    the value as a column of that ColumnType holds it
//   COLLATE mb_numeric                   compares texts as numbers
//   mb_list(bytes)                       see value_list.hpp

#include "sqlite/library.hpp"

namespace mb::rows::detail::sqlite {

/// Returns SQLite's code. A function that refuses a value fails with SQLITE_MISMATCH.
int register_functions(sqlite3* database);

}  // namespace mb::rows::detail::sqlite
