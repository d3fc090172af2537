#include "engines/sqlite/dialect/syntax.hpp"

#include <fmt/format.h>

#include "sql/syntax.hpp"
#include "support/text.hpp"

namespace mb::sqlite {
namespace {

Connection open_scratch_database() {
  Connection connection;
  for (const int option : {SQLITE_DBCONFIG_DQS_DDL, SQLITE_DBCONFIG_DQS_DML})
    library().db_config(connection.handle(), option, 0, nullptr);
  connection.execute("PRAGMA temp_store = MEMORY");
  return connection;
}

std::string bracket_problem(const std::vector<Token>& tokens) {
  int depth = 0;
  for (const Token& token : tokens) {
    if (token.is(";")) return "it holds a semicolon, and a second statement has no place here";
    if (token.kind == Token::Kind::illegal && token.text.find_first_of("'\"`[") != std::string_view::npos)
      return "it leaves a quote open";
    if (token.is("(")) ++depth;
    if (token.is(")") && --depth < 0) return "it closes a bracket that is not open";
  }
  return depth > 0 ? "it leaves a bracket open" : "";
}

/// These forms would get a puzzling message from SQLite, or pass with another meaning.
std::string foreign_form(const Outline& outline, std::size_t at) {
  const OutlinedToken& token = outline[at];
  const OutlinedToken& before = outline[at - 1];
  if (token.text.starts_with(':') && before.text == ":") return "SQLite has no cast with ::";
  if (token.kind == Token::Kind::parameter)
    return "it holds a parameter such as $1, which nothing would fill in";
  if (token.is("~") && (before.role == Role::column || before.is(")") || before.text == "!"))
    return "SQLite has no operator ~ for regular expressions";
  if (token.text.starts_with('[') && token.role == Role::alias && before.end() == token.start &&
      !before.is("as"))
    return "SQLite has no arrays in its SQL";
  if (token.role == Role::type && before.is("as") &&
      token.is_any(
          {"bytea", "date", "interval", "json", "jsonb", "time", "timestamp", "timestamptz", "uuid"}))
    return fmt::format("SQLite takes a cast to {} for a cast to a number", token.text);
  return {};
}

}  // namespace

const Connection& scratch_database() {
  thread_local const Connection connection = open_scratch_database();
  return connection;
}

std::string compile_problem(std::string_view statement) {
  try {
    scratch_database().prepare(statement);
  } catch (const SqliteError& error) {
    return error.message();
  }
  return {};
}

OrProblem<std::string> enclosed_sql(std::string_view sql) {
  if (sql.size() > max_sql_bytes) return {{}, fmt::format("it is over the limit of {} bytes", max_sql_bytes)};
  if (sql.find('\0') != std::string_view::npos) return {{}, "it holds a NUL character"};
  std::string kept;
  std::size_t from = 0;
  for (auto token = next_token(sql, 0); token; token = next_token(sql, token->end())) {
    if (token->kind != Token::Kind::comment) continue;
    if (token->text.starts_with("/*") && !token->text.substr(2).ends_with("*/"))
      return {{}, "it leaves a comment open"};
    kept.append(sql.substr(from, token->start - from)).push_back(' ');
    from = token->end();
  }
  kept = std::string(trim(kept.append(sql.substr(from))));
  const std::vector<Token> tokens = tokenize(kept);
  return {kept, tokens.empty() ? "it is empty" : bracket_problem(tokens)};
}

std::string syntax_problem(const Outline& outline, const std::string& select) {
  for (std::size_t at = 0; at < outline.tokens.size(); ++at) {
    if (std::string problem = foreign_form(outline, at); !problem.empty()) return problem;
  }
  // Only a temporary view may name the tables of other schemas.
  const std::string problem = compile_problem("CREATE TEMP VIEW mb_syntax AS " + select);
  return problem.empty() ? "" : "SQLite says: " + problem;
}

}  // namespace mb::sqlite
