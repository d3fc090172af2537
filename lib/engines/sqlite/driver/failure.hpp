#pragma once

// Says what went wrong with a statement of a script, and what to do about it.

#include "engines/sqlite/driver/prepared_script.hpp"
#include "engines/sqlite/library/connection.hpp"

namespace mb::sqlite {

/// The file, the line, the statement and SQLite's words. One of mb's guards gives its own sentence instead.
Diagnostic describe_failure(const SqliteScript& script, const Statement& statement, const SqliteError& error);

}  // namespace mb::sqlite
