#pragma once

// Whether users' SQL is SQLite's, by SQLite's own parser, which works on an empty database in memory.

#include <string>
#include <string_view>

#include "engines/sqlite/dialect/outline.hpp"
#include "engines/sqlite/library/connection.hpp"
#include "sql/or_problem.hpp"

namespace mb::sqlite {

/// It is opened on first use, and takes no "name" for a string. Whoever changes it must undo that.
const Connection& scratch_database();
/// What SQLite says when it cannot compile the statement; else empty.
std::string compile_problem(std::string_view statement);

/// Trimmed, with a space for each comment. It refuses SQL that is too long, or that could reach outside the
/// statement that is to hold it.
OrProblem<std::string> enclosed_sql(std::string_view sql);
/// Why the SELECT, which holds the outlined text, is not valid; else empty. No name in it is looked up.
std::string syntax_problem(const Outline& outline, const std::string& select);

}  // namespace mb::sqlite
