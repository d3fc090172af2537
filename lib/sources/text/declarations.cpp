#include "sources/text/declarations.hpp"

#include <algorithm>
#include <optional>
#include <utility>

#include "sources/text/declarators.hpp"
#include "sources/text/uses.hpp"

namespace mb::sources {
namespace {

using Kind = Declaration::Kind;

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
    found.kind = is_constexpr(head) ? Kind::specialization : Kind::value;
    found.is_operator = true;
    add_operand_types(tokens, found.names);
    return true;
  }
  if (has(head, "typedef")) {
    add_name(tokens, start_of_type(tokens), typedef_name(tokens), found.names);
    if (key < head.size()) declare(last_word_before(head, key, "{:<;*&"));
    if (has(head, "enum")) add_enumerators(tokens, found.names);
    add_bracketed_names(tokens, found.names);
    return true;
  }
  // After the colon, a parenthesis belongs to a macro that names a base.
  if (key < index_of({"(", "="}) && (!has(head, "(") || index_of({":"}) < index_of({"("}))) {
    found.kind = has_body ? Kind::type : Kind::forward;
    found.is_unscoped = head[key] == "enum" && !has(head, "class") && !has(head, "struct");
    if (found.is_unscoped) add_enumerators(tokens, found.names);
    const std::size_t name = last_word_before(head, key, "{:<;");
    found.says_more = !has_body && (has(tokens, "=") || name > key + 1);
    // The members of an anonymous union are variables.
    if (name == key && has(head, "static") && head[key] == "union") {
      found.kind = Kind::value;
      add_words(tokens, found.names);
      return true;
    }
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
  const bool has_parameters = is_function && names_function(head);
  const bool is_constant = is_constexpr(head) || (!has_parameters && has(head, "const"));
  if (!is_constant) found.kind = Kind::value;
  if (name == 0 && has(head, "->")) {
    // A deduction guide counts wherever its template does.
    found.kind = Kind::specialization;
    add_words(tokens.first(1), found.names);
    return true;
  }
  const bool is_member = name > 0 && (head[name - 1] == "::" || head[name - 1] == "~");
  // One that is defined outside its class has its type from the class, unless that is `auto`.
  if (!is_constant && is_member && !has(head, "auto")) return key < head.size();
  if (!is_member && (name > 0 || head[0] == "auto")) add_bracketed_names(tokens, found.names);
  if (!is_constant) {
    if (name > 0) add_name(head, start_of_type(head), name, found.names);
    return !found.names.empty() || key < head.size();
  }
  if (!has_body && (is_function || has(head, "extern"))) found.kind = Kind::forward;
  if (has_body && is_function && (has_parameters || is_member)) found.kind = Kind::function;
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
  expansion.holds_declaration = std::ranges::any_of(tokens.first(end), [](const Token& token) {
    return token == ";" || token == "{" || (starts_declaration(token) && token != "inline");
  });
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
  const bool may_be_list =
      found.kind == Kind::other || found.kind == Kind::value || found.kind == Kind::forward;
  if (may_be_list && !found.is_operator) add_declarators(statement, found.names);
  if (found.kind == Kind::other) {
    for (const Token& token : statement) found.digest = name_of(token.text, name_of(" ", found.digest));
  }
  all.push_back(std::move(found));
}

}  // namespace

std::vector<Declaration> declarations_in(Tokens statement) {
  // A semicolon among a macro's arguments ends a statement, which leaves the parenthesis to the next one.
  while (!statement.empty() && statement[0] == ")") statement = statement.subspan(1);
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
