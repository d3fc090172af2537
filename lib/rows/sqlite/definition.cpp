#include "sqlite/definition.hpp"

#include <algorithm>
#include <array>
#include <span>

#include "sqlite/tokens.hpp"

namespace mb::rows::detail::sqlite {
namespace {

using Tokens = std::span<const Token>;

/// Returns the position after the token, or after the whole of the parentheses that it opens.
std::size_t skip(Tokens tokens, std::size_t at) {
  int depth = 0;
  do {
    depth += static_cast<int>(tokens[at].is("(")) - static_cast<int>(tokens[at].is(")"));
  } while (++at < tokens.size() && depth > 0);
  return at;
}

struct List {
  std::vector<Tokens> items;
  /// This is what follows the closing parenthesis.
  Tokens rest;
};

/// Splits what the first parentheses hold at its commas.
List first_list(Tokens tokens) {
  const auto open = std::ranges::find_if(tokens, [](const Token& token) { return token.is("("); });
  List list;
  std::size_t first = static_cast<std::size_t>(open - tokens.begin()) + 1;
  for (std::size_t at = first; at < tokens.size(); at = skip(tokens, at)) {
    if (!tokens[at].is(",") && !tokens[at].is(")")) continue;
    list.items.push_back(tokens.subspan(first, at - first));
    first = at + 1;
    list.rest = tokens.subspan(first);
    if (tokens[at].is(")")) break;
  }
  return list;
}

std::string text_of(Tokens tokens) { return {tokens.front().text.begin(), tokens.back().text.end()}; }

Names listed_names(Tokens tokens) {
  Names names;
  for (const Tokens item : first_list(tokens).items) names.push_back(item[0].name());
  return names;
}

/// Reads one column's definition, or one constraint of the table.
void read_item(Tokens item, TableDefinition& definition) {
  const bool is_column =
      std::ranges::none_of(std::array{"constraint", "primary", "unique", "check", "foreign"},
                           [&](const char* word) { return item[0].is(word); });
  const std::string column = is_column ? item[0].name() : "";
  for (std::size_t at = 0; at < item.size(); at = skip(item, at)) {
    const Token& token = item[at];
    const std::string name = at >= 2 && item[at - 2].is("constraint") ? item[at - 1].name() : "";
    if (token.is("primary")) definition.key_name = name;
    if (token.is("unique"))
      definition.uniques.push_back({name, is_column ? Names{column} : listed_names(item.subspan(at))});
    if (token.is(is_column ? "references" : "foreign")) definition.foreign_keys.emplace_back().name = name;
    if (at >= 3 && token.is("deferred") && item[at - 1].is("initially") && !item[at - 3].is("not") &&
        !definition.foreign_keys.empty())
      definition.foreign_keys.back().is_deferred = true;
    if (token.is("check")) {
      const std::string condition(item[at + 1].text.end(), item[skip(item, at + 1) - 1].text.begin());
      definition.checks.push_back({name, condition, column});
    }
  }
}

}  // namespace

TableDefinition parse_table(std::string_view create_table) {
  const std::vector<Token> tokens = tokenize(create_table);
  TableDefinition definition;
  for (const Tokens item : first_list(tokens).items) read_item(item, definition);
  return definition;
}

IndexDefinition parse_index(std::string_view create_index) {
  const std::vector<Token> tokens = tokenize(create_index);
  const List list = first_list(tokens);
  IndexDefinition definition;
  for (const Tokens item : list.items) {
    const bool has_order = item.size() > 1 && (item.back().is("asc") || item.back().is("desc"));
    definition.terms.push_back(text_of(has_order ? item.first(item.size() - 1) : item));
  }
  if (list.rest.size() > 1) definition.condition = text_of(list.rest.subspan(1));
  return definition;
}

Names columns_named_in(std::string_view sql, Names columns) {
  const std::vector<Token> tokens = tokenize(sql);
  std::erase_if(columns, [&](const std::string& column) {
    return std::ranges::none_of(
        tokens, [&](const Token& token) { return token.text[0] != '\'' && same_name(token.name(), column); });
  });
  return columns;
}

}  // namespace mb::rows::detail::sqlite
