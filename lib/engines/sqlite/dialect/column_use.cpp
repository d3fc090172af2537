// What a piece of SQL assumes of one column. The SQL is cut into single conditions, and the constants of each
// condition that names the column count as the column's.

#include <algorithm>

#include "engines/sqlite/dialect/expression.hpp"
#include "support/text.hpp"

namespace mb::sqlite {
namespace {

bool ends_a_condition(const OutlinedToken& token) {
  if (token.is(",")) return token.clause != Clause::other;
  return token.role == Role::other &&
         token.is_any({"and", "or", "case", "when", "then", "else", "end", "select", "from", "where", "on",
                       "group", "having", "order", "limit", "union", "intersect", "except"});
}

void add_constant(const Token& token, ColumnUse& use) {
  if (token.kind == Token::Kind::number) use.numbers.emplace(token.text);
  if (token.kind != Token::Kind::string) return;
  std::string text = token.value();
  use.strings.insert(text);
  if (text.find_first_of("{[$") != 0) return;
  for (const char separator : std::string_view("{}[]\":.$")) std::ranges::replace(text, separator, ',');
  for (const std::string& item : split(text, ',')) use.strings.emplace(trim(item));
}

/// Adds the constants that `CASE column` is compared with.
void add_branches(const Outline& outline, std::size_t column, ColumnUse& use) {
  int open_cases = 1;
  for (std::size_t at = column + 1; at < outline.tokens.size() && open_cases > 0; ++at) {
    if (outline[at].is("case")) ++open_cases;
    if (outline[at].is("end") && outline[at].role == Role::other) --open_cases;
    if (open_cases == 1 && outline[at].is("when")) add_constant(outline[at + 1], use);
  }
}

void look_at(const Outline& outline, std::size_t column, ColumnUse& use) {
  const std::size_t name = outline.start_of_name(column);
  std::size_t first = name;
  while (first > 0 && !ends_a_condition(outline[first - 1])) --first;
  for (std::size_t at = first; at < outline.tokens.size(); ++at) {
    if (ends_a_condition(outline[at]) && !(outline[at].is("and") && outline[at - 2].is("between"))) break;
    add_constant(outline[at], use);
  }
  if (outline[first - 1].is("case")) add_branches(outline, column, use);
  const bool is_matched = outline[column + (outline[column + 1].is("not") ? 2 : 1)].is_any({"like", "glob"});
  const bool is_argument = outline[name - 1].is("(") &&
                           outline[name - 2].is_any({"lower", "upper", "length", "substr", "substring"});
  use.needs_text = use.needs_text || is_matched || is_argument;
}

}  // namespace

ColumnUse find_column_use(std::string_view sql, const std::string& column) {
  const Outline outline = outline_of(sql);
  ColumnUse use;
  for (std::size_t at = 0; at < outline.tokens.size(); ++at) {
    if (outline[at].role == Role::column && folded(outline[at].value()) == folded(column))
      look_at(outline, at, use);
  }
  return use;
}

}  // namespace mb::sqlite
