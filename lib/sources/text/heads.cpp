#include "sources/text/heads.hpp"

#include <algorithm>

namespace mb::sources {
namespace {

/// Whether the tokens can only follow a whole `template <...>`, even one in which a `<` compares.
bool starts_subject(Tokens tokens) {
  return tokens.size() > 2 &&
         (is_any(tokens[0], {"concept", "constexpr", "inline", "struct", "union", "using"}) ||
          (tokens[0] == "class" && is_any(tokens[2], {"{", ":", ";"})));
}

}  // namespace

bool looks_like_macro(const Token& token) {
  return token.is_word() && token.text.size() > 2 &&
         std::ranges::none_of(token.text, [](char c) { return c >= 'a' && c <= 'z'; });
}

bool has(Tokens tokens, std::string_view text) {
  return std::ranges::any_of(tokens, [&](const Token& token) { return token == text; });
}

bool is_any(const Token& token, std::initializer_list<std::string_view> spellings) {
  return std::ranges::find(spellings, token.text) != spellings.end();
}

std::size_t index_in(Tokens tokens, const Token& token) {
  const auto place = [](const Token& other) { return other.text.data(); };
  return static_cast<std::size_t>(std::ranges::find(tokens, place(token), place) - tokens.begin());
}

bool starts_declaration(const Token& token) {
  return is_any(token, {"class", "consteval", "constexpr", "enum", "extern", "inline", "static", "struct",
                        "template", "typedef", "union", "using"});
}

bool is_constexpr(Tokens tokens) {
  return std::ranges::any_of(tokens, [](const Token& token) {
    return token == "constexpr" || token == "consteval" || token == "concept" ||
           (token.is_word() && token.text.find("CONSTEXPR") != std::string_view::npos);
  });
}

std::size_t past_group(Tokens tokens, std::size_t at) {
  const std::string_view open = tokens[at].text;
  const std::string_view close = open == "(" ? ")" : open == "[" ? "]" : open == "{" ? "}" : ">";
  int parentheses = 0;
  for (int depth = 0; at < tokens.size(); ++at) {
    // A template's name stands before its `<`, so this one compares.
    const bool compares = open == "<" && depth > 0 && tokens[at] == "<" && !tokens[at - 1].is_word();
    if (compares) continue;
    if (open == "<") parentheses += tokens[at] == "(" ? 1 : tokens[at] == ")" ? -1 : 0;
    if (parentheses == 0) depth += tokens[at] == open ? 1 : tokens[at] == close ? -1 : 0;
    if (depth == 0 || (open == "<" && tokens[at] == ">" && starts_subject(tokens.subspan(at + 1))))
      return at + 1;
  }
  return at;
}

std::vector<Token> head_of(Tokens tokens) {
  std::vector<Token> head;
  for (std::size_t at = 0; at < tokens.size();) {
    const Token& token = tokens[at];
    const Token before = head.empty() ? Token() : head.back();
    const bool attribute = token == "[" && at + 1 < tokens.size() && tokens[at + 1] == "[";
    const bool arguments = token == "(" && (looks_like_macro(before) || before == "alignas" ||
                                            before == "decltype" || before.text.starts_with("__"));
    if (!attribute && !arguments) head.push_back(token);
    if (token == "{" || token == "=" || token == ";") break;
    const bool group = token == "(" || token == "[" || (token == "<" && before != "operator");
    at = group ? past_group(tokens, at) : at + 1;
  }
  return head;
}

std::size_t last_word_before(Tokens head, std::size_t from, std::string_view stops) {
  std::size_t found = 0;
  for (std::size_t at = from; at < head.size(); ++at) {
    if (head[at].text.size() == 1 && stops.find(head[at].text) != std::string_view::npos) break;
    if (head[at].is_word() && head[at] != "final") found = at;
  }
  return found;
}

void add_words(Tokens tokens, Names& names) {
  for (const Token& token : tokens) {
    if (token.is_word() && !is_keyword(name_of(token.text))) names.push_back(name_of(token.text));
  }
}

bool is_keyword(Name word) {
  static const Names keywords = [] {
    Names names;
    for (const char* keyword :
         {"alignas",       "alignof",  "and",          "bool",      "char",     "char16_t",
          "char32_t",      "class",    "const",        "constexpr", "double",   "enum",
          "explicit",      "extern",   "false",        "float",     "inline",   "int",
          "long",          "noexcept", "not",          "nullptr",   "operator", "or",
          "private",       "public",   "return",       "short",     "signed",   "static",
          "static_assert", "struct",   "thread_local", "true",      "typename", "unsigned",
          "using",         "void",     "volatile",     "wchar_t"}) {
      names.push_back(name_of(keyword));
    }
    sort_names(names);
    return names;
  }();
  return has_name(keywords, word);
}

bool has_initializer(Tokens statement) {
  const std::vector<Token> head = head_of(statement);
  return !head.empty() && head.back() == "=" && !has(head, "operator");
}

}  // namespace mb::sources
