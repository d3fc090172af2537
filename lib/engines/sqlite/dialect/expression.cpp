#include "engines/sqlite/dialect/expression.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "engines/sqlite/dialect/syntax.hpp"
#include "sql/quote.hpp"
#include "sql/types.hpp"

namespace mb::sqlite {
namespace {

/// The names in a subquery belong to its own tables.
bool is_mention(const OutlinedToken& token) { return token.role == Role::column && token.scope == 0; }

std::string expression_problem(const std::string& text, const Outline& outline) {
  if (outline[0].role == Role::other && outline[0].is_any({"select", "with", "values"}))
    return "it is a query, which needs brackets around it";
  if (std::ranges::any_of(outline.tokens,
                          [](const auto& token) { return token.is(",") && token.depth == 0; }))
    return "it is a list";
  const std::string problem = syntax_problem(outline, "SELECT (" + text + ")");
  // The closing bracket is ours, so it is no use to name it.
  const bool ends_early = !problem.empty() && problem.find("\")\"") != std::string::npos &&
                          syntax_problem(outline, "SELECT (" + text) != problem;
  return ends_early ? "SQLite says: incomplete input" : problem;
}

/// The items of an index have the grammar of ORDER BY.
std::string index_problem(const std::string& text, const Outline& outline) {
  if (outline[0].is("using")) return "SQLite has one kind of index, and no USING";
  if (!outline[0].is("(")) return "it must start with a bracket";
  const std::size_t close = outline.closing(0);
  const OutlinedToken& after = outline[close + 1];
  if (!after.text.empty() && !after.is("where"))
    return fmt::format("SQLite has no {} in an index", after.text);
  const std::string condition = after.text.empty() ? "1" : text.substr(after.end());
  return syntax_problem(outline, fmt::format("SELECT 1 WHERE ({}) ORDER BY {}", condition,
                                             text.substr(1, outline[close].start - 1)));
}

std::vector<std::string> leading_columns(const Outline& outline) {
  std::vector<std::string> columns;
  if (outline.closing(0) + 1 < outline.tokens.size()) return columns;
  for (std::size_t at = 1; outline[at].role == Role::column;) {
    const std::size_t end = at + (outline[at + 1].is_any({"asc", "desc"}) ? 2 : 1);
    if (!outline[end].is_any({",", ")"})) break;
    columns.push_back(outline[at].value());
    at = end + 1;
  }
  return columns;
}

std::string quote_if_needed(const std::string& name) {
  const std::vector<Token> tokens = tokenize(name);
  const bool is_plain = tokens.size() == 1 && tokens[0].kind == Token::Kind::word && tokens[0].text == name &&
                        !tokens[0].is_any({"true", "false"}) &&
                        library().keyword_check(name.data(), static_cast<int>(name.size())) == 0;
  return is_plain ? name : quote(name);
}

}  // namespace

std::string without_literal_cast(std::string_view expression) {
  const std::optional<Token> first = next_token(expression, 0);
  const bool is_empty_array =
      first && first->is("array") && expression.substr(first->end()).starts_with("[]::");
  if (!is_empty_array && (!first || first->kind != Token::Kind::string)) return std::string(expression);
  const std::string_view rest = expression.substr(first->end() + (is_empty_array ? 2 : 0));
  if (!rest.starts_with("::")) return std::string(expression);
  try {
    // A cast to a type with a limit may cut the value.
    if (parse_type(rest.substr(2), {}).name.find('(') != std::string::npos) return std::string(expression);
  } catch (const Error&) {
    return std::string(expression);
  }
  return is_empty_array ? "'{}'" : std::string(first->text);
}

OrProblem<ParsedFragment> parse_fragment(Fragment kind, std::string_view text) {
  const auto enclosed = enclosed_sql(text);
  if (!enclosed.problem.empty()) return {{}, enclosed.problem};
  ParsedFragment parsed{without_literal_cast(enclosed.value)};
  const Outline outline = outline_of(parsed.text);
  const bool is_index = kind == Fragment::index_definition;
  const std::string problem =
      is_index ? index_problem(parsed.text, outline) : expression_problem(parsed.text, outline);
  if (!problem.empty()) return {{}, problem};
  for (std::size_t at = 0; at < outline.tokens.size(); ++at) {
    const OutlinedToken& token = outline[at];
    if (is_mention(token)) parsed.mentions.push_back({token.value(), outline.qualifier_of(at)});
    if (token.role == Role::other && token.is_any({"current_date", "current_time", "current_timestamp"}))
      parsed.bare_functions.push_back(folded(token.text));
  }
  parsed.has_subquery = outline.parents.size() > 1 || !outline.sources.empty();
  if (is_index) {
    parsed.method = "btree";
    parsed.leading_columns = leading_columns(outline);
  }
  return {std::move(parsed), {}};
}

std::vector<std::string> mentioned_columns(std::string_view text) {
  std::set<std::string> names;
  for (const OutlinedToken& token : outline_of(text).tokens) {
    if (is_mention(token)) names.insert(token.value());
  }
  return {names.begin(), names.end()};
}

std::string rename_columns(std::string_view text, const std::map<std::string, std::string>& renames) {
  const Outline outline = outline_of(text);
  Rewriter renamed(text, outline);
  for (std::size_t at = 0; at < outline.tokens.size(); ++at) {
    if (!is_mention(outline[at])) continue;
    const std::string name = outline[at].value();
    const auto rename =
        std::ranges::find_if(renames, [&](const auto& one) { return folded(one.first) == folded(name); });
    if (rename != renames.end() && rename->second != name) renamed[at] = quote_if_needed(rename->second);
  }
  return renamed.result();
}

bool may_be_volatile(std::string_view expression) {
  return std::ranges::any_of(outline_of(expression).tokens, [](const OutlinedToken& token) {
    return token.role == Role::function && !token.is_any({"now", "coalesce", "nullif"});
  });
}

}  // namespace mb::sqlite
