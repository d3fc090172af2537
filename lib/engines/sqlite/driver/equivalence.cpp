#include "engines/sqlite/driver/equivalence.hpp"

#include <fmt/format.h>

#include <algorithm>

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

/// A list of results that shows each key of an index, with its collation and direction, and then the condition.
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
  return fmt::format("{}({}\n)", list, close + 1 < tokens.size() ? definition.substr(tokens[close + 1].end()) : "1");
}

bool is_number(const std::string& sql) {
  const std::vector<Token> tokens = tokenize(sql);
  const auto first = std::ranges::find_if_not(tokens, [](const Token& token) { return token.is_any({"(", "-", "+"}); });
  return first != tokens.end() && (first->kind == Token::Kind::number || first->is_any({"true", "false"})) &&
         std::all_of(first + 1, tokens.end(), [](const Token& token) { return token.is(")"); });
}

}  // namespace

bool same_expression(const Connection& connection, const std::string& table, const std::string& left, const std::string& right) {
  return same_program(connection, select_from(table, "(" + left + "\n)"), select_from(table, "(" + right + "\n)"));
}

bool same_index(const Connection& connection, const std::string& table, const std::string& left, const std::string& right) {
  return left == right || same_program(connection, select_from(table, index_results(left)), select_from(table, index_results(right)));
}

bool same_default(const Connection& connection, const std::string& left, const std::string& right) {
  if (left.empty() || right.empty() || left == right) return left == right;
  if (is_number(left) && is_number(right))
    return connection.query(fmt::format("SELECT ({}\n) = ({}\n)", left, right)).at(0).at(0) == "1";
  return same_sql(left, "(" + right + "\n)") || same_program(connection, "SELECT (" + left + "\n)", "SELECT (" + right + "\n)");
}

bool same_query(const Connection& connection, const std::string& left, const std::string& right) {
  // In brackets, a text can be nothing but a query. A PRAGMA would take effect even under EXPLAIN.
  const auto select = [](const std::string& query) { return fmt::format("SELECT * FROM ({}\n) LIMIT -1", query); };
  return same_program(connection, select(left), select(right));
}

}  // namespace mb::sqlite
