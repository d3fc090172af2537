#pragma once

// The scanner and the parser of libpg_query, as plain values. On every engine, `type` and `foreign_key_sql`
// are written in this grammar. Expressions and queries go to the engine's own SqlParser instead.

#include <cstddef>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "sql/or_problem.hpp"
#include "support/json.hpp"

namespace mb {

/// The parser recurses, so the SQL of one attribute is held to a size and a depth that cannot overflow the
/// stack.
inline constexpr std::size_t max_sql_bytes = 65536;
inline constexpr int max_sql_depth = 1000;

struct SqlToken {
  enum class Kind { name, unreserved_keyword, keyword, string, number, comment, other };
  Kind kind = Kind::other;
  std::size_t start = 0;
  std::size_t end = 0;

  std::string_view in(std::string_view sql) const { return sql.substr(start, end - start); }
};

OrProblem<std::vector<SqlToken>> sql_tokens(const std::string& sql);
/// Parses exactly one statement. The tree is an object whose one key is its kind, such as `SelectStmt`.
OrProblem<Json> statement_tree(const std::string& sql);

/// Returns the SQL trimmed, with a space in place of each comment.
OrProblem<std::string> without_comments(std::string_view sql);

/// Calls `visit` with each key of a tree and its value, and goes below the value when it returns true.
void walk_tree(const Json& tree, const std::function<bool(const std::string&, const Json&)>& visit);
/// Returns the member at the end of a path of keys, or null.
const Json& member(const Json& node, std::initializer_list<std::string_view> path);
/// Returns the parts of a dotted name in a tree. A star gives `*`.
std::vector<std::string> name_parts(const Json& list);
/// Quotes a name only where it must be, as PostgreSQL does.
std::string quote_if_needed(std::string_view name);

}  // namespace mb
