#include "sources/text/declarations.hpp"

#include <algorithm>
#include <optional>
#include <utility>

#include "sources/text/uses.hpp"

namespace mb::sources {
namespace {

using Kind = Declaration::Kind;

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

/// Whether the parenthesis at `at` is around what is declared, as in `(*name)[4]` or `(name)(int)`.
bool holds_name(Tokens tokens, std::size_t at) {
  const std::size_t end = past_group(tokens, at);
  return end < tokens.size() && (tokens[at + 1] == "*" || tokens[at + 1] == "&" || tokens[end] == "(");
}

/// Adds the word at `at`; and, where that may be a macro after the real name, the words before it that have
/// something between them and `start`, the first token that can be a type.
void add_name(Tokens tokens, std::size_t start, std::size_t at, Names& names) {
  names.push_back(name_of(tokens[at].text));
  while (at > start + 1 && (looks_like_macro(tokens[at]) || tokens[at].text.starts_with('_'))) {
    const Token& before = tokens[--at];
    if (!before.is_word() || is_keyword(name_of(before.text)) || tokens[at - 1] == "::") return;
    names.push_back(name_of(before.text));
  }
}

/// The index of the first token of a variable's or a typedef's type.
std::size_t start_of_type(Tokens tokens) {
  return static_cast<std::size_t>(
      std::ranges::find_if_not(tokens,
                               [](const Token& token) {
                                 return is_any(token, {"const", "constexpr", "extern", "inline", "static",
                                                       "typedef", "typename", "volatile"});
                               }) -
      tokens.begin());
}

/// The last word outside its brackets; for a function or a pointer to one, the last before the parameters.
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

/// An operator is never named. It is found through the types of its operands, as a specialization is.
void add_operand_types(Tokens tokens, Names& names) {
  const auto open = std::find(std::ranges::find(tokens, "operator", &Token::text), tokens.end(), "(");
  const auto start = static_cast<std::size_t>(open - tokens.begin());
  if (start == tokens.size()) return;
  const Names locals = template_parameters(tokens);
  for (std::size_t at = start + 1, end = past_group(tokens, start); at + 1 < end; ++at) {
    const Token& before = tokens[at - 1];
    const bool starts_type =
        before == "(" || before == "," || before == "::" || before == "<" || before == "const";
    const Name name = name_of(tokens[at].text);
    if (starts_type && tokens[at].is_word() && tokens[at + 1] != "::" && !is_keyword(name) &&
        std::ranges::count(locals, name) == 0)
      names.push_back(name);
  }
}

/// Fills in the kind and the names; false when no record could depend on the statement.
bool classify(Tokens tokens, Declaration& found) {
  const std::vector<Token> head = head_of(tokens);
  if (head.empty()) return false;
  const auto index_of = [&](std::initializer_list<std::string_view> words) {
    return static_cast<std::size_t>(std::ranges::find_first_of(head, words, {}, &Token::text) - head.begin());
  };
  const std::size_t key = index_of({"struct", "class", "union", "enum"});
  const auto declare = [&](std::size_t at) {
    if (at > 0) add_name(head, key < at ? key : start_of_type(head), at, found.names);
    if (at > 0 && at + 1 < head.size() && head[at + 1] == "<") found.kind = Kind::specialization;
    return true;
  };
  const std::size_t generic = index_of({"template"});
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
    return declare(head.back() == "=" ? alias + 1 : last_word_before(head, alias, ";"));
  }
  if (has(head, "operator") && !has(head, "\"\"")) {
    found.kind = Kind::specialization;
    add_operand_types(tokens, found.names);
    return is_constexpr(head);
  }
  if (has(head, "typedef")) {
    add_name(tokens, start_of_type(tokens), typedef_name(tokens), found.names);
    if (key < head.size()) declare(last_word_before(head, key, "{:<;*&"));
    if (has(head, "enum")) add_enumerators(tokens, found.names);
    return true;
  }
  // After the colon, a parenthesis belongs to a macro that names a base.
  if (key < index_of({"(", "="}) && (!has(head, "(") || index_of({":"}) < index_of({"("}))) {
    found.kind = has_body ? Kind::type : Kind::forward;
    if (head[key] == "enum" && !has(head, "class") && !has(head, "struct"))
      add_enumerators(tokens, found.names);
    const std::size_t name = last_word_before(head, key, "{:<;");
    found.is_class = head[key] != "enum";
    if (name > key)
      add_words(tokens.first(index_in(tokens, head[name])).subspan(index_in(tokens, head[key]) + 1),
                found.leading);
    found.may_hide_mark = has_body && found.is_class && name > key + 1 && head[key + 2] != "::" &&
                          head[key + 2] != "<" && head[key + 1] != "alignas" &&
                          head[key + 1] != "__attribute__";
    return declare(name);
  }
  const std::size_t parameters = index_of({"("});
  const std::size_t opened = parameters < head.size() ? index_in(tokens, head[parameters]) : tokens.size();
  const bool is_function = opened + 1 < tokens.size() && tokens[opened + 1].kind != TokenKind::literal;
  if (is_function && holds_name(tokens, opened)) {
    found.kind = is_constexpr(head) ? Kind::function : Kind::value;
    add_words(tokens.subspan(opened, past_group(tokens, opened) - opened), found.names);
    return true;
  }
  const std::size_t name = last_word_before(head, 0, "=({[;");
  if (!is_constexpr(head) && (is_function || !has(head, "const"))) {
    // A member that is defined outside its class has its type from the class.
    found.kind = Kind::value;
    if (name == 0 || head[name - 1] == "::" || head[name - 1] == "~") return key < head.size();
    add_name(head, start_of_type(head), name, found.names);
    return true;
  }
  if (!has_body && (is_function || has(head, "extern"))) found.kind = Kind::forward;
  if (has_body && is_function) found.kind = Kind::function;
  return declare(name);
}

/// Macros at the start of a statement, or after the name of an alias, may declare anything that their
/// arguments name.
std::optional<Declaration> expansion_in(Tokens tokens) {
  if (tokens.size() > 2 && tokens[0] == "using" && tokens[1].is_word() &&
      !is_any(tokens[1], {"namespace", "enum", "typename"}))
    tokens = tokens.subspan(2);
  Declaration expansion{.kind = Kind::expansion, .may_hide_mark = true};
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

/// Where the head seems to start again: after a `requires` clause, after a macro with no semicolon, or in a
/// second arm of an `#if`.
std::vector<std::size_t> restarts_in(Tokens statement) {
  constexpr std::size_t max_restarts = 4;
  const std::vector<Token> head = head_of(statement);
  std::vector<std::size_t> restarts;
  bool misleads = false;
  for (std::size_t at = 0; at < head.size() && restarts.size() < max_restarts; ++at) {
    const bool is_key = is_any(head[at], {"struct", "class", "union", "enum"});
    if (misleads && (starts_declaration(head[at]) || head[at] == "const") && head[at - 1] != "enum") {
      restarts.push_back(index_in(statement, head[at]));
      misleads = false;
    }
    misleads = misleads || is_key || head[at] == "(";
  }
  return restarts;
}

/// Reads the statement as if it began at `start`, though all of it counts for what it uses.
void add_declaration(Tokens statement, std::size_t start, std::vector<Declaration>& all) {
  Declaration found;
  if (!classify(statement.subspan(start), found)) return;
  found.is_template = found.is_template || has(statement.first(start), "template");
  add_uses(statement, found);
  if (found.kind == Kind::other) {
    add_declarators(statement, found.names);
    for (const Token& token : statement) found.digest = name_of(token.text, name_of(" ", found.digest));
  }
  all.push_back(std::move(found));
}

}  // namespace

std::vector<Declaration> declarations_in(Tokens statement) {
  std::vector<Declaration> all;
  if (std::optional<Declaration> expansion = expansion_in(statement)) all.push_back(std::move(*expansion));
  add_declaration(statement, 0, all);
  for (const std::size_t start : restarts_in(statement)) add_declaration(statement, start, all);
  return all;
}

Declaration variables_after(const Declaration& type, Tokens declarators) {
  Declaration found{.uses = type.uses, .spelled = type.spelled};
  add_uses(declarators, found);
  const std::vector<Token> head = head_of(declarators);
  add_words(head, found.names);
  add_declarators(declarators, found.names);
  return found;
}

}  // namespace mb::sources
