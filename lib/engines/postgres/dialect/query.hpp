#pragma once

// Parses and compares the SELECT of a view.

#include <functional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "mb/spec.hpp"
#include "sql/parser.hpp"
#include "sql/syntax.hpp"

namespace mb::postgres {

/// Accepts exactly one SELECT that changes nothing. `find_schema` gives the schema of an unqualified table,
/// or an empty string.
OrProblem<ParsedQuery> parse_query(std::string_view text,
                                   const std::function<std::string(const std::string&)>& find_schema);

/// Whether two SELECTs give the same named columns, in whatever order and spelling.
bool same_query(std::string_view left, std::string_view right);

bool query_may_use(const std::string& query, const std::string& column);

}  // namespace mb::postgres
