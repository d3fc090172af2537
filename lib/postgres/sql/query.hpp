#pragma once

// The SELECT of a view.

#include <functional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "mb/spec.hpp"
#include "postgres/sql/syntax.hpp"

namespace mb::postgres {

struct ParsedQuery {
  /// With no comments or final semicolon, and each table that `find_schema` knows qualified.
  std::string text;
  /// The tables that it reads. The schema is empty where none was written or found.
  std::set<QualifiedName> reads;
  /// The names of its output columns: empty where PostgreSQL would make one up, and `*` for a star.
  std::vector<std::string> outputs;
  /// Every name that it takes for a column.
  std::set<std::string> mentions;
  /// The names that it gives to columns and tables itself.
  std::set<std::string> aliases;
  /// It reads from a function, a subquery or the like, whose columns are not those of a table.
  bool has_derived_tables = false;
};

/// Accepts exactly one SELECT that changes nothing. `find_schema` gives the schema of an unqualified table,
/// or an empty string.
OrProblem<ParsedQuery> parse_query(std::string_view text,
                                   const std::function<std::string(const std::string&)>& find_schema);

/// Whether two SELECTs give the same named columns, in whatever order and spelling.
bool same_query(std::string_view left, std::string_view right);

}  // namespace mb::postgres
