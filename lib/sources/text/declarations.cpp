#include "sources/text/declarations.hpp"

#include <algorithm>
#include <optional>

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

/// The last word outside its brackets; for a function or a pointer to one, the last before the parameters.
Token typedef_name(Tokens tokens) {
  Token name;
  for (std::size_t at = 0; at < tokens.size();) {
    const Token& token = tokens[at];
    const Token next = at + 1 < tokens.size() ? tokens[at + 1] : Token();
    const bool holds_name = token == "(" && (next == "*" || next == "&");
    if (token.is_word() && !token.text.starts_with("__attribute")) name = token;
    const bool group = token == "[" || token == "{" || token == "<" || (token == "(" && !holds_name);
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
  if (has(head, "operator") && !has(head, "\"\"")) {
    found.kind = Kind::specialization;
    add_operand_types(tokens, found.names);
    return is_constexpr(head);
  }
  if (has(head, "typedef")) {
    found.names.push_back(name_of(typedef_name(tokens).text));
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
  // Before the parenthesis of a pointer to a function stands a type, and no name.
  if (parameters < head.size() && opening + 1 < tokens.end() && opening[1] == "*") return false;
  const std::size_t name = last_word_before(head, 0, "=({[;");
  if (!is_constexpr(head) && (is_function || !has(head, "const"))) {
    // A member that is defined outside its class has its type from the class.
    found.kind = Kind::value;
    if (name == 0 || head[name - 1] == "::" || head[name - 1] == "~" || looks_like_macro(head[name]))
      return key < head.size();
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

std::vector<Declaration> declarations_in(Tokens statement) {
  std::vector<Declaration> all;
  if (std::optional<Declaration> expansion = expansion_in(statement)) all.push_back(std::move(*expansion));
  Declaration found;
  if (!classify(statement, found)) return all;
  add_uses(statement, found);
  if (found.kind == Kind::other) {
    add_declarators(statement, found.names);

    for (const Token& token : statement) found.digest = name_of(token.text, name_of(" ", found.digest));
  }
  all.push_back(std::move(found));
  return all;
}

}  // namespace mb::sources
