#include "sources/text/declarators.hpp"

#include <algorithm>
#include <functional>

#include "sources/text/uses.hpp"

namespace mb::sources {
namespace {

bool is_specifier(const Token& token) {
  return is_any(token, {"const", "constexpr", "extern", "inline", "mutable", "static", "typedef", "typename",
                        "volatile"});
}

}  // namespace

void add_name(Tokens tokens, std::size_t start, std::size_t at, Names& names) {
  names.push_back(name_of(tokens[at].text));
  while (at > start + 1 && (looks_like_macro(tokens[at]) || tokens[at].text.starts_with('_'))) {
    const Token& before = tokens[--at];
    if (!before.is_word() || is_keyword(name_of(before.text)) || tokens[at - 1] == "::") return;
    names.push_back(name_of(before.text));
  }
}

void add_declarators(Tokens tokens, Names& names) {
  const bool ends_in_name = has(tokens, "typedef") || (tokens[0] == "using" && !has(tokens, "="));
  // A `<` may also compare, so a name with an initialiser counts even after one.
  std::size_t end_of_arguments = 0;
  for (std::size_t at = 1; at < tokens.size();) {
    const Token& token = tokens[at];
    if (token == "<" && at >= end_of_arguments) end_of_arguments = past_group(tokens, at);
    if (token == "," && at >= end_of_arguments) {
      if (ends_in_name) add_words(tokens.subspan(at - 1, 1), names);
      const auto next = std::ranges::find_if(tokens.subspan(at), &Token::is_word);
      if (next != tokens.end()) names.push_back(name_of(next->text));
    } else if (token == "," && at + 2 < tokens.size() && is_any(tokens[at + 2], {"=", "{"})) {
      add_words(tokens.subspan(at + 1, 1), names);
    }
    at = is_any(token, {"(", "[", "{"}) ? past_group(tokens, at) : at + 1;
  }
}

void add_bracketed_names(Tokens tokens, Names& names) {
  const std::vector<Token> head = head_of(tokens);
  const auto open = std::ranges::find_if(head, [](const Token& token) { return is_any(token, {"(", "["}); });
  if (open == head.begin() || open == head.end()) return;
  const bool binds = *open == "[" && is_any(open[-1], {"auto", "const", "&"});
  if (!binds && (*open == "[" || names_function(head))) return;
  const std::size_t start = index_in(tokens, *open);
  add_words(tokens.subspan(start, past_group(tokens, start) - start), names);
}

void add_enumerators(Tokens tokens, Names& names) {
  for (std::size_t at = 1; at < tokens.size(); ++at) {
    if (tokens[at].is_word() && (tokens[at - 1] == "{" || tokens[at - 1] == ",")) {
      names.push_back(name_of(tokens[at].text));
    }
  }
}

void add_operand_types(Tokens tokens, Names& names) {
  const std::vector<Token> head = head_of(tokens);
  const auto keyword = std::ranges::find(head, "operator", &Token::text);
  if (keyword != head.begin() && keyword[-1] == "::") {
    const auto owner =
        std::find_if(std::reverse_iterator(keyword), head.rend(), std::mem_fn(&Token::is_word));
    if (owner != head.rend()) names.push_back(name_of(owner->text));
  }
  const auto open = std::find(std::ranges::find(tokens, "operator", &Token::text), tokens.end(), "(");
  const auto start = static_cast<std::size_t>(open - tokens.begin());
  if (start == tokens.size()) return;
  const Names locals = template_parameters(tokens);
  for (std::size_t at = start + 1, end = past_group(tokens, start); at + 1 < end; ++at) {
    const bool starts_type = is_any(tokens[at - 1], {"(", ",", "::", "<", "const", "enum", "struct"});
    const Name name = name_of(tokens[at].text);
    if (starts_type && tokens[at].is_word() && tokens[at + 1] != "::" && !is_keyword(name) &&
        std::ranges::count(locals, name) == 0)
      names.push_back(name);
  }
}

bool holds_name(Tokens tokens, std::size_t at) {
  const std::size_t end = past_group(tokens, at);
  return end < tokens.size() && (tokens[at + 1] == "*" || tokens[at + 1] == "&" || tokens[end] == "(");
}

std::size_t start_of_type(Tokens tokens) {
  return static_cast<std::size_t>(std::ranges::find_if_not(tokens, is_specifier) - tokens.begin());
}

std::size_t typedef_name(Tokens tokens) {
  std::size_t name = 0;
  for (std::size_t at = 0; at < tokens.size();) {
    const Token& token = tokens[at];
    if (token.is_word() && !token.text.starts_with("__attribute")) name = at;
    const bool group =
        token == "[" || token == "{" || token == "<" || (token == "(" && !holds_name(tokens, at));
    at = group ? past_group(tokens, at) : at + 1;
  }
  return name;
}

bool names_function(Tokens head) {
  auto at = static_cast<std::size_t>(std::ranges::find(head, "(", &Token::text) - head.begin());
  if (at == 0 || !head[at - 1].is_word() || is_keyword(name_of(head[at - 1].text))) return false;
  // Back over the name's qualifiers, and then over all that is no type.
  for (--at; at > 0 && head[at - 1] == "::";) {
    at -= at > 2 && head[at - 2] == "<" ? 3 : at > 1 && !is_specifier(head[at - 2]) ? 2 : 1;
  }
  while (at > 0 && is_specifier(head[at - 1])) --at;
  return at > 0 && head[at - 1] != ":";
}

}  // namespace mb::sources
