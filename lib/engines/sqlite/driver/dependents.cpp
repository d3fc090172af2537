#include "engines/sqlite/driver/dependents.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <vector>

#include "engines/sqlite/dialect/tokens.hpp"
#include "sql/quote.hpp"
#include "support/text.hpp"

namespace mb::sqlite {
namespace {

std::string problem_of(const Connection& connection, std::string_view sql) {
  try {
    connection.prepare(sql);
    return {};
  } catch (const SqliteError& error) {
    if (error.primary_code() != SQLITE_ERROR) throw;
    return error.message();
  }
}

/// Gives the setting as it was.
int allow_quoted_strings(const Connection& connection, int allowed) {
  int before = 0;
  library().db_config(connection.handle(), SQLITE_DBCONFIG_DQS_DML, -1, &before);
  library().db_config(connection.handle(), SQLITE_DBCONFIG_DQS_DML, allowed, nullptr);
  return before;
}

Dependent try_statement(const Connection& connection, Dependent dependent, const std::string& sql) {
  const int allowed = allow_quoted_strings(connection, 0);
  dependent.strict_problem = problem_of(connection, sql);
  allow_quoted_strings(connection, allowed);
  if (!dependent.strict_problem.empty()) dependent.problem = problem_of(connection, sql);
  return dependent;
}

std::string event_of(const std::string& create_trigger) {
  for (const Token& token : tokenize(create_trigger)) {
    if (token.is_any({"delete", "insert", "update"})) return folded(token.text);
  }
  return {};
}

/// A statement that would fire each of the table's triggers for this event.
std::string firing_sql(const Connection& connection, const std::string& table, const std::string& event) {
  if (event == "delete") return "DELETE FROM main." + quote(table);
  if (event == "insert") return fmt::format("INSERT INTO main.{} DEFAULT VALUES", quote(table));
  std::vector<std::string> assignments;
  try {
    for (const Row& row : connection.query("SELECT name FROM pragma_table_info(?, 'main')", {table}))
      assignments.push_back(quote(row[0].value()) + " = NULL");
  } catch (const SqliteError& error) {
    if (error.primary_code() != SQLITE_ERROR) throw;
    return "SELECT * FROM main." + quote(table);  // It is a view that does not work.
  }
  return fmt::format("UPDATE main.{} SET {}", quote(table), join(assignments, ", "));
}

}  // namespace

std::map<std::string, Dependent> try_dependents(const Connection& connection) {
  std::map<std::string, Dependent> dependents;
  std::map<std::pair<std::string, std::string>, std::vector<std::string>> triggers;
  for (const Row& row : connection.query(
           "SELECT type, name, tbl_name, sql FROM main.sqlite_schema WHERE type = 'view' OR (type = "
           "'trigger' "
           "AND name NOT GLOB '*_mb_audit' AND name NOT GLOB '*_mb_identity_*') ORDER BY name")) {
    const std::string& name = row[1].value();
    if (row[0] == "view") {
      dependents[name] = try_statement(connection, {"view", name}, "SELECT * FROM main." + quote(name));
    } else {
      triggers[{row[2].value(), event_of(row[3].value())}].push_back(name);
    }
  }
  for (const auto& [fired, names] : triggers) {
    const auto& [table, event] = fired;
    dependents[join(names, " or ")] =
        try_statement(connection, {"trigger", table}, firing_sql(connection, table, event));
  }
  return dependents;
}

}  // namespace mb::sqlite
