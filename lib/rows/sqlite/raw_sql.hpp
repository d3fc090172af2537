#pragma once

// Reads SQL that a user wrote as PostgreSQL would: its parameters, and whether it is several statements.

#include <cstddef>
#include <string_view>
#include <vector>

#include "sqlite/library.hpp"

namespace mb::rows::detail::sqlite {

/// Returns the position of the argument for each of the statement's parameters, which SQLite numbers by their
/// first use. It throws an Error unless the statement takes `count` arguments.
std::vector<std::size_t> argument_positions(sqlite3_stmt* statement, std::size_t count);

/// Whether the statement is an insert, an update or a delete, given that it writes.
bool changes_rows(sqlite3_stmt* statement);

struct Script {
  bool is_one_statement = true;
  /// No statement ends a transaction, or needs to be outside one.
  bool fits_in_transaction = true;
};

Script read_script(std::string_view sql);

}  // namespace mb::rows::detail::sqlite
