#pragma once

// Whether views and triggers still work. SQLite looks at their SQL only when it is used, so each is compiled,
// though not run, as a program's statement would compile it.

#include <map>
#include <string>

#include "engines/sqlite/library/connection.hpp"

namespace mb::sqlite {

/// A view; or the triggers of one table for one kind of statement, which are compiled together.
struct Dependent {
  std::string kind;
  /// The view, or the table of the triggers.
  std::string relation;
  /// SQLite's words when it does not compile; else empty.
  std::string problem;
  /// The same where "text" may not stand for a string, which is how SQLite reads a column that is gone.
  std::string strict_problem;
};

/// By the name of the view, or the names of the triggers joined with ` or `. It leaves out mb's own triggers.
std::map<std::string, Dependent> try_dependents(const Connection& connection);

}  // namespace mb::sqlite
