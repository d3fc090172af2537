#include "engines/sqlite/driver/equivalence.hpp"

#include <fmt/format.h>

#include "engines/sqlite/dialect/column_types.hpp"
#include "engines/sqlite/dialect/defaults.hpp"
#include "engines/sqlite/dialect/syntax.hpp"
#include "engines/sqlite/dialect/tokens.hpp"
#include "sql/quote.hpp"

namespace mb::sqlite {
namespace {

/// The instructions of a SELECT, less their comments.
std::vector<Row> program_of(const Connection& connection, const std::string& select) {
  constexpr std::size_t columns_before_comment = 7;
  std::vector<Row> program = connection.query("EXPLAIN " + select);
  for (Row& instruction : program) instruction.resize(columns_before_comment);
  // EXPLAIN shows a blob only up to its first zero.
  for (const Token& token : tokenize(select)) {
    if (token.kind == Token::Kind::blob) program.push_back({folded(token.text)});
  }
  return program;
}

bool same_program(const Connection& connection, const std::string& left, const std::string& right) {
  if (same_sql(left, right)) return true;
  try {
    return program_of(connection, left) == program_of(connection, right);
  } catch (const SqliteError& error) {
    if (error.primary_code() != SQLITE_ERROR) throw;
    return false;
  }
}

std::string select_from(const std::string& table, const std::string& list) {
  return fmt::format("SELECT {} FROM main.{} NOT INDEXED", list, quote(table));
}

/// A list of results that shows each key of an index, with its collation and direction, and then the
/// condition.
std::string index_results(const std::string& definition) {
  const std::vector<Token> tokens = tokenize(definition);
  const std::size_t close = closing_bracket(tokens, 0);
  if (close >= tokens.size()) return definition;
  std::string list;
  for (std::size_t first = 1, at = 1; at <= close; ++at) {
    if (tokens[at].is("(")) at = closing_bracket(tokens, at);
    if (at != close && !tokens[at].is(",")) continue;
    const Token& last = tokens[at - 1];
    const std::size_t end = last.is_any({"asc", "desc"}) && at - 1 > first ? last.start : tokens[at].start;
    list += fmt::format("({}\n) {} '', ", definition.substr(tokens[first].start, end - tokens[first].start),
                        last.is("desc") ? '>' : '<');
    first = at + 1;
  }
  return fmt::format("{}({}\n)", list,
                     close + 1 < tokens.size() ? definition.substr(tokens[close + 1].end()) : "1");
}

/// A condition that two literals are one value under the affinity. A CAST turns any text into some number,
/// but it also makes its comparison convert the other side as a column would.
const char* literal_comparison(Affinity affinity) {
  if (affinity == Affinity::none) return "({0}) = ({1})";
  return affinity == Affinity::text
             ? "CAST({0} AS TEXT) = CAST({1} AS TEXT)"
             : "({0}) = ({1}) OR (CAST({0} AS NUMERIC) = ({1}) AND CAST({1} AS NUMERIC) = ({0}))";
}

}  // namespace

bool same_expression(const Connection& connection, const std::string& table, const std::string& left,
                     const std::string& right) {
  return same_program(connection, select_from(table, "(" + left + "\n)"),
                      select_from(table, "(" + right + "\n)"));
}

bool same_index(const Connection& connection, const std::string& table, const std::string& left,
                const std::string& right) {
  return left == right || same_program(connection, select_from(table, index_results(left)),
                                       select_from(table, index_results(right)));
}

bool same_default(const Domain& domain, const std::string& left, const std::string& right) {
  if (left.empty() || right.empty() || left == right) return left == right;
  if (same_sql(left, "(" + right + "\n)")) return true;
  if (!is_literal(left) || !is_literal(right))
    return same_program(scratch_database(), "SELECT (" + left + "\n)", "SELECT (" + right + "\n)");
  const std::string condition = fmt::format(
      fmt::runtime(literal_comparison(affinity_of(declared_type(domain)))), left + "\n", right + "\n");
  return scratch_database().query("SELECT " + condition).at(0).at(0) == "1";
}

bool same_query(const Connection& connection, const std::string& left, const std::string& right) {
  // In brackets, a text can be nothing but a query. A PRAGMA would take effect even under EXPLAIN.
  const auto select = [](const std::string& query) {
    return fmt::format("SELECT * FROM ({}\n) LIMIT -1", query);
  };
  return same_program(connection, select(left), select(right));
}

}  // namespace mb::sqlite
