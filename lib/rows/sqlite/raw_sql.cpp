#include "sqlite/raw_sql.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <mb/rows/error.hpp>
#include <string>

#include "sqlite/tokens.hpp"

namespace mb::rows::detail::sqlite {
namespace {

std::size_t parameter_number(std::string_view name) {
  std::size_t number = 0;
  const char* const end = name.data() + name.size();
  if (name.starts_with('$') && std::from_chars(name.data() + 1, end, number).ptr == end && number > 0)
    return number;
  throw Error(
      "the SQL has the parameter " + std::string(name) + ", but parameters are $1, $2 and so on" +
      (name.find("::") == std::string_view::npos ? "" : ". SQLite has no `::`, so write CAST($1 AS type)"));
}

std::string arguments(std::size_t count) {
  return std::to_string(count) + (count == 1 ? " argument" : " arguments");
}

bool stands_outside_transaction(const Token& start) {
  return std::ranges::any_of(
      std::array{"begin", "commit", "rollback", "vacuum", "pragma", "attach", "detach"},
      [&](const char* word) { return start.is(word); });
}

}  // namespace

std::vector<std::size_t> argument_positions(sqlite3_stmt* statement, std::size_t count) {
  std::vector<const char*> names;
  for (int number = 1; number <= api.bind_parameter_count(statement); ++number)
    names.push_back(api.bind_parameter_name(statement, number));
  const bool is_positional =
      std::ranges::all_of(names, [](const char* name) { return name == nullptr || *name == '?'; });
  std::vector<std::size_t> positions;
  for (const char* const name : names)
    positions.push_back(is_positional ? positions.size()
                                      : parameter_number(name == nullptr ? "?" : name) - 1);
  const std::size_t needed = positions.empty() ? 0 : std::ranges::max(positions) + 1;
  if (needed != count)
    throw Error("the SQL takes " + arguments(needed) + ", but the call has " + arguments(count));
  return positions;
}

bool changes_rows(sqlite3_stmt* statement) {
  const std::vector<Token> tokens = tokenize(api.sql(statement));
  return std::ranges::any_of(std::array{"insert", "replace", "update", "delete", "with"},
                             [&](const char* word) { return tokens.front().is(word); });
}

Script read_script(std::string_view sql) {
  Script script;
  int statements = 0;
  bool is_at_start = true;
  // The statements in a trigger's body count too, which does no harm, as it has no parameters and no rows.
  for (const Token& token : tokenize(sql)) {
    if (is_at_start && !token.is(";")) ++statements;
    if (is_at_start && stands_outside_transaction(token)) script.fits_in_transaction = false;
    is_at_start = token.is(";");
  }
  script.is_one_statement = statements == 1;
  return script;
}

}  // namespace mb::rows::detail::sqlite
