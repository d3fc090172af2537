#pragma once

// Inserts any number of rows, many to a statement.

#include <map>
#include <string>

#include "driver.hpp"
#include "sqlite/session.hpp"

namespace mb::rows::detail::sqlite {

/// The statements of earlier bulk inserts on one connection, by their SQL.
using InsertCache = std::map<std::string, std::shared_ptr<sqlite3_stmt>>;

/// The connection is in a transaction, which the caller rolls back if this throws.
std::size_t insert_rows(Session& session, InsertCache& cache, const TableInfo& table, RowSource source);

}  // namespace mb::rows::detail::sqlite
