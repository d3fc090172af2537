#pragma once

// Whether two pieces of SQL mean the same, however they are spelled. Where their tokens differ, SQLite
// decides: it compiles both without running them, and the programs are compared. SQL that does not compile is
// the same only as itself. `table` is always a name as the database has it.

#include <string>

#include "engines/sqlite/library/connection.hpp"
#include "mb/spec.hpp"

namespace mb::sqlite {

bool same_expression(const Connection& connection, const std::string& table, const std::string& left,
                     const std::string& right);
/// Each side is what follows the table's name in CREATE INDEX.
bool same_index(const Connection& connection, const std::string& table, const std::string& left,
                const std::string& right);
/// Whether a column of the type gets the same value from either default. An empty text is no default.
bool same_default(const Domain& domain, const std::string& left, const std::string& right);
bool same_query(const Connection& connection, const std::string& left, const std::string& right);

}  // namespace mb::sqlite
