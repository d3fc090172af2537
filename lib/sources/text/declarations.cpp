#include "sources/text/declarations.hpp"

#include <algorithm>
#include <optional>

namespace mb::sources {
namespace {

using Tokens = std::span<const Token>;
using Kind = Declaration::Kind;

bool looks_like_macro(const Token& token) {
  return token.is_word() && token.text.size() > 2 &&
         std::ranges::none_of(token.text, [](char c) { return c >= 'a' && c <= 'z'; });
}

bool has(Tokens tokens, std::string_view text) {
  return std::ranges::any_of(tokens, [&](const Token& token) { return token == text; });
}

bool is_constexpr(Tokens tokens) {
  return std::ranges::any_of(tokens, [](const Token& token) {
    return token == "constexpr" || token == "consteval" || token == "concept" ||
           (token.is_word() && token.text.find("CONSTEXPR") != std::string_view::npos);
  });
}

/// The index just past the bracket that closes the one at `at`.
std::size_t past_group(Tokens tokens, std::size_t at) {
  const std::string_view open = tokens[at].text;
  const std::string_view close = open == "(" ? ")" : open == "[" ? "]" : open == "{" ? "}" : ">";
  int parentheses = 0;
  for (int depth = 0; at < tokens.size(); ++at) {
    if (open == "<") parentheses += tokens[at] == "(" ? 1 : tokens[at] == ")" ? -1 : 0;
    if (parentheses == 0) depth += tokens[at] == open ? 1 : tokens[at] == close ? -1 : 0;
    if (depth == 0) return at + 1;
  }
  return at;
}

/// The tokens of a declaration up to its body or initialiser, with each bracketed group cut down to its
/// opening bracket, and without attributes and the arguments of macros.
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

/// The index of the last word before the first of `stops`, from `from` on; zero for none.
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

/// `declared` is the name that the tokens give to a member.
void add_uses(Tokens tokens, Declaration& found, const Token& declared = {}) {
  for (std::size_t at = 0; at < tokens.size(); ++at) {
    const Token& token = tokens[at];
    if (!token.is_word()) continue;
    const Name name = name_of(token.text);
    const bool attribute =
        at >= 2 && tokens[at - 2] == "mb" && tokens[at - 1] == "::" && token.text[0] >= 'a';
    const bool looked_up = !attribute && !is_keyword(name) && token.text.data() != declared.text.data();
    (looked_up ? found.uses : found.spelled).push_back(name);
    const bool probes = token == "decltype" || token.text.find("typeof") != std::string_view::npos;
    if (probes && at + 1 < tokens.size() && tokens[at + 1] == "(")
      add_words(tokens.subspan(at, past_group(tokens, at + 1) - at), found.probed);
  }
}

/// An enumerator's own name is not looked up.
void add_enum_uses(Tokens tokens, Declaration& found) {
  std::size_t start = 0;
  int depth = 0;
  for (std::size_t at = 0; at + 1 < tokens.size(); ++at) {
    depth += tokens[at] == "(" ? 1 : tokens[at] == ")" ? -1 : 0;
    // Within template arguments, a comma starts no enumerator.
    if (tokens[at] == "<") break;
    if (depth > 0 || (tokens[at] != "{" && tokens[at] != ",") || !tokens[at + 1].is_word()) continue;
    if (at + 2 < tokens.size() && (tokens[at + 2] == "(" || tokens[at + 2] == "::" || tokens[at + 1] == "mb"))
      continue;
    add_uses(tokens.subspan(start, at + 2 - start), found, tokens[at + 1]);
    start = at + 2;
  }
  add_uses(tokens.subspan(start), found);
}

/// The name of a data member; empty when its head could be anything else.
Token member_name(Tokens head) {
  if (head.size() > 2 && head[1] == ":") head = head.subspan(2);
  const std::size_t name = last_word_before(head, 0, "=;{[,");
  const bool plain = std::ranges::none_of(head, [](const Token& token) {
    return token == "using" || token == "friend" || token == "struct" || token == "class" ||
           token == "enum" || token == "union" || token == "(" || token == ":" || looks_like_macro(token);
  });
  return plain && name > 0 && head[0].is_word() && head[name - 1] != "::" ? head[name] : Token();
}

/// No record depends on a member function, unless it is constexpr.
void add_class_uses(Tokens tokens, Declaration& found, int depth = 0) {
  constexpr int max_depth = 8;
  const auto body = static_cast<std::size_t>(std::ranges::find(tokens, "{", &Token::text) - tokens.begin());
  std::size_t start = std::min(body + 1, tokens.size());
  add_uses(tokens.first(start), found);
  const bool embeds_by_name = has(tokens.first(start), "embed");
  // An initialiser may go on after a closing brace.
  bool in_initializer = false;
  for (std::size_t at = start; at < tokens.size();) {
    const std::size_t last = at;
    at = tokens[at] == "{" ? past_group(tokens, at) : at + 1;
    if (tokens[last] != ";" && tokens[last] != "{" && at < tokens.size()) continue;
    const Tokens member = tokens.subspan(start, at - start);
    const std::vector<Token> head = head_of(member);
    const bool is_function = has(head, "(") || has(head, "operator");
    const bool is_type = !in_initializer && !is_function && !head.empty() && head.back() == "{";
    if (is_type && has(head, "enum")) {
      add_enum_uses(member, found);
    } else if (is_type && (has(head, "struct") || has(head, "class")) && depth < max_depth) {
      add_class_uses(member, found, depth + 1);
    } else if (in_initializer || !is_function || is_constexpr(member) || has(member, "mb")) {
      add_uses(member, found, in_initializer ? Token() : member_name(head));
    } else {
      add_words(tokens.subspan(start, last - start), found.unread);
    }
    if (embeds_by_name || has(member, "embed")) add_words(member, found.embedded);
    in_initializer = tokens[last] == "{" && (in_initializer || has_initializer(member));
    start = at;
  }
}

/// The names beside each comma of `int a = 1, b = 2;` and `typedef int A, B;`.
void add_declarators(Tokens tokens, Names& names) {
  const bool is_typedef = has(tokens, "typedef");
  for (std::size_t at = 1; at < tokens.size();) {
    const Token& token = tokens[at];
    if (token == ",") {
      if (is_typedef) add_words(tokens.subspan(at - 1, 1), names);
      const auto next = std::ranges::find_if(tokens.subspan(at), &Token::is_word);
      if (next != tokens.end()) names.push_back(name_of(next->text));
    }
    at = token == "(" || token == "[" || token == "{" || token == "<" ? past_group(tokens, at) : at + 1;
  }
}

void add_enumerators(Tokens tokens, Names& names) {
  for (std::size_t at = 1; at < tokens.size(); ++at) {
    if (tokens[at].is_word() && (tokens[at - 1] == "{" || tokens[at - 1] == ",")) {
      names.push_back(name_of(tokens[at].text));
    }
  }
}

/// Fills in the kind and the names; false when no record could depend on the statement.
bool classify(Tokens tokens, Declaration& found) {
  const std::vector<Token> head = head_of(tokens);
  if (head.empty()) return false;
  const auto index_of = [&](std::initializer_list<std::string_view> words) {
    return static_cast<std::size_t>(std::ranges::find_first_of(head, words, {}, &Token::text) - head.begin());
  };
  const auto declare = [&](std::size_t at) {
    if (at > 0) found.names.push_back(name_of(head[at].text));
    if (at > 0 && at + 1 < head.size() && head[at + 1] == "<") found.kind = Kind::specialization;
    return true;
  };
  const std::size_t generic = index_of({"template"});
  const std::size_t key = index_of({"struct", "class", "union", "enum"});
  const std::size_t alias = index_of({"using", "namespace"});
  const bool has_body = head.back() != ";";
  found.is_template = generic + 1 < head.size() && head[generic + 1] == "<";

  if (generic + 1 == key && key < head.size()) {
    found.kind = Kind::instantiation;
    return true;
  }
  if (alias + 1 < head.size()) {
    if (head[alias + 1] == "namespace" || head[alias + 1] == "enum") found.kind = Kind::directive;
    if (found.kind == Kind::directive || head[alias] == "namespace") add_words(tokens, found.leading);

    return declare(last_word_before(head, alias, "=;"));
  }
  if (has(head, "typedef")) {
    found.names.push_back(name_of(tokens[last_word_before(tokens, 0, "")].text));
    if (key < head.size()) declare(last_word_before(head, key, "{:<;"));
    if (has(head, "enum")) add_enumerators(tokens, found.names);
    return true;
  }
  if (key < index_of({"(", "="}) && !has(head, "(")) {
    found.kind = has_body ? Kind::type : Kind::forward;
    if (head[key] == "enum" && !has(head, "class") && !has(head, "struct"))
      add_enumerators(tokens, found.names);
    const std::size_t name = last_word_before(head, key, "{:<;");
    found.is_class = head[key] != "enum";
    const auto token_at = [&](std::size_t at) {
      return std::ranges::find(tokens, head[at].text.data(),
                               [](const Token& token) { return token.text.data(); });
    };
    if (name > key) add_words({token_at(key) + 1, token_at(name)}, found.leading);
    return declare(name);
  }
  const std::size_t parameters = index_of({"("});
  const auto opening = std::ranges::find(tokens, "(", &Token::text);
  const bool is_function =
      parameters < head.size() && !(opening + 1 < tokens.end() && opening[1].kind == TokenKind::literal);
  const std::size_t name = last_word_before(head, 0, "=({[;");
  if (!is_constexpr(head) && (is_function || !has(head, "const"))) {
    // A member that is defined outside its class has its type from the class.
    found.kind = Kind::value;
    if (name == 0 || head[name - 1] == "::" || head[name - 1] == "~" || has(head, "operator")) return false;
    found.names.push_back(name_of(head[name].text));
    return true;
  }
  if (!has_body && (is_function || has(head, "extern"))) found.kind = Kind::forward;
  if (has_body && is_function) found.kind = Kind::function;
  return declare(name);
}

/// Macros at the start of a statement may declare anything that their arguments name.
std::optional<Declaration> expansion_in(Tokens tokens) {
  Declaration expansion{Kind::expansion};
  std::size_t end = 0;
  while (end < tokens.size() && tokens[end].is_word()) {
    const Name name = name_of(tokens[end].text);
    const bool called = end + 1 < tokens.size() && tokens[end + 1] == "(" && !is_keyword(name);
    if (!called && !looks_like_macro(tokens[end])) break;
    if (tokens[end] != "__attribute__" && tokens[end] != "__declspec" && tokens[end] != "_Pragma")
      expansion.leading.push_back(name);
    end = called ? past_group(tokens, end + 1) : end + 1;
  }
  if (expansion.leading.empty()) return std::nullopt;
  add_uses(tokens.first(end), expansion);
  add_words(tokens.subspan(end), expansion.unread);
  expansion.names = expansion.uses;
  return expansion;
}

}  // namespace

bool is_keyword(Name word) {
  static const Names keywords = [] {
    Names names;
    for (const char* keyword :
         {"alignas",  "alignof",      "and",    "bool",      "char",     "char16_t",
          "char32_t", "class",        "const",  "constexpr", "double",   "enum",
          "explicit", "extern",       "false",  "float",     "inline",   "int",
          "long",     "noexcept",     "not",    "nullptr",   "or",       "private",
          "public",   "return",       "short",  "signed",    "static",   "static_assert",
          "struct",   "thread_local", "true",   "typename",  "unsigned", "using",
          "void",     "volatile",     "wchar_t"}) {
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

std::vector<Declaration> declarations_in(Tokens statement) {
  std::vector<Declaration> all;
  if (std::optional<Declaration> expansion = expansion_in(statement)) all.push_back(std::move(*expansion));
  Declaration found;
  if (!classify(statement, found)) return all;
  if (found.kind == Kind::value) {
    const auto body = std::ranges::find(statement, "{", &Token::text);
    const Tokens head(statement.begin(), body);
    add_uses(has(head, "auto") || has(head, "=") ? statement : head, found);
  } else if (found.kind != Kind::type) {
    add_uses(statement, found);
  } else {
    found.is_class ? add_class_uses(statement, found) : add_enum_uses(statement, found);
  }
  if (found.kind == Kind::other) {
    add_declarators(statement, found.names);

    for (const Token& token : statement) found.digest = name_of(token.text, name_of(" ", found.digest));
  }
  all.push_back(std::move(found));
  return all;
}

}  // namespace mb::sources
