#include "sources/text/statements.hpp"

#include <algorithm>
#include <span>

namespace mb::sources {
namespace {

using Tokens = std::span<const Token>;
using Kind = Declaration::Kind;

/// Those that old headers define as macros for C, which must not look like a clash with a record.
bool is_keyword(std::string_view word) {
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
  return has_name(keywords, name_of(word));
}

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

void add_words(Tokens tokens, Names& names) {
  for (const Token& token : tokens) {
    if (token.is_word() && !is_keyword(token.text)) names.push_back(name_of(token.text));
  }
}

/// No record depends on a member function, unless it is constexpr.
void add_class_words(Tokens tokens, Names& names) {
  const auto body = static_cast<std::size_t>(std::ranges::find(tokens, "{", &Token::text) - tokens.begin());
  std::size_t start = std::min(body + 1, tokens.size());
  add_words(tokens.first(start), names);
  for (std::size_t at = start; at < tokens.size();) {
    const bool ends = tokens[at] == ";" || tokens[at] == "{";
    at = tokens[at] == "{" ? past_group(tokens, at) : at + 1;
    if (!ends && at < tokens.size()) continue;
    const Tokens member = tokens.subspan(start, at - start);
    if (!has(head_of(member), "(") || is_constexpr(member) || has(member, "mb")) add_words(member, names);
    start = at;
  }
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
    return declare(last_word_before(head, key, "{:<;"));
  }
  const std::size_t parameters = index_of({"("});
  const auto opening = std::ranges::find(tokens, "(", &Token::text);
  const bool is_function =
      parameters < head.size() && !(opening + 1 < tokens.end() && opening[1].kind == TokenKind::literal);
  if (!is_constexpr(head) && (is_function || !has(head, "const"))) return false;
  if (!has_body && (is_function || has(head, "extern"))) found.kind = Kind::forward;
  if (has_body && is_function) found.kind = Kind::specialization;
  return declare(last_word_before(head, 0, "=({[;"));
}

}  // namespace

bool StatementReader::open_scope() {
  const auto keyword = std::ranges::find(tokens_, "namespace", &Token::text);
  const bool linkage = tokens_.size() >= 2 && tokens_.end()[-2] == "extern" && !tokens_.back().is_word();
  const bool exported = !tokens_.empty() && tokens_.back() == "export";
  if (keyword == tokens_.end() && !linkage && !exported) return false;
  Scope scope = scopes_.empty() ? Scope() : Scope{scopes_.back().path, scopes_.back().innermost};
  // The names of an inline or unnamed namespace are found as if they stood in the one around it.
  const bool transparent = has(tokens_, "inline");
  if (keyword != tokens_.end() && keyword + 1 == tokens_.end()) scope.path = name_of("::", scope.path);
  for (auto token = keyword; token != tokens_.end(); ++token) {
    if (token == keyword || !token->is_word()) continue;
    scope.path = name_of(token->text, name_of("::", scope.path));
    scope.own.push_back(name_of(token->text));
    if (!transparent) scope.innermost = scope.own.back();
  }
  // What came before the keyword is a macro with no semicolon.
  tokens_.erase(keyword == tokens_.end() ? tokens_.begin() : keyword, tokens_.end());
  end_statement();
  constexpr std::size_t max_named_scopes = 64;
  if (scopes_.size() >= max_named_scopes) scope.own.clear();
  scopes_.push_back(std::move(scope));
  return true;
}

void StatementReader::end_statement() {
  Declaration found{.position = position_};
  if (!scopes_.empty()) {
    found.scope = scopes_.back().path;
    found.innermost = scopes_.back().innermost;
  }
  const auto add = [&](Declaration declaration) {
    declaration.uses.insert(declaration.uses.end(), conditions_.begin(), conditions_.end());
    for (std::size_t at = 0; at < std::min<std::size_t>(scopes_.size(), 64); ++at) {
      declaration.uses.insert(declaration.uses.end(), scopes_[at].own.begin(), scopes_[at].own.end());
    }
    sort_names(declaration.names);
    sort_names(declaration.uses);
    declarations_.push_back(std::move(declaration));
  };

  // Macros at the start may declare anything that their arguments name.
  const Tokens tokens = tokens_;
  Declaration expansion = found;
  expansion.kind = Kind::expansion;
  std::size_t end = 0;
  while (end < tokens.size() && tokens[end].is_word()) {
    const bool called = end + 1 < tokens.size() && tokens[end + 1] == "(" && !is_keyword(tokens[end].text);
    if (!called && !looks_like_macro(tokens[end])) break;
    end = called ? past_group(tokens, end + 1) : end + 1;
  }
  add_words(tokens.first(end), expansion.uses);
  expansion.names = expansion.uses;
  if (!expansion.names.empty()) add(std::move(expansion));

  if (classify(tokens, found)) {
    found.kind == Kind::type ? add_class_words(tokens, found.uses) : add_words(tokens, found.uses);
    add(std::move(found));
  }
  tokens_.clear();
  conditions_.clear();
  ends_at_semicolon_ = false;
}

void StatementReader::read(const Token& token, Position position, const Names& conditions) {
  if (braces_ == 0 && token == "{" && open_scope()) return;
  if (braces_ == 0 && token == "}") {
    end_statement();
    closed_too_many_ = closed_too_many_ || scopes_.empty();
    if (!scopes_.empty()) scopes_.pop_back();
    return;
  }
  if (tokens_.empty()) {
    position_ = position;
    conditions_ = conditions;
  }
  // A generated table may hold millions of numbers, which say nothing here.
  const bool filler = token.kind == TokenKind::literal || token == ",";
  if (!filler || braces_ == 0 || tokens_.empty() || tokens_.back() != ",") tokens_.push_back(token);
  if (token.is_word()) {
    ends_at_semicolon_ = ends_at_semicolon_ || (braces_ == 0 && token == "typedef");
  } else if (token == "{") {
    ++braces_;
  } else if (token == "}" ? --braces_ == 0 && !ends_at_semicolon_ : braces_ == 0 && token == ";") {
    end_statement();
  }
}

void StatementReader::add_conditions(const Names& conditions) {
  if (!tokens_.empty()) conditions_.insert(conditions_.end(), conditions.begin(), conditions.end());
}

void StatementReader::return_to(Nesting nesting) {
  if (nesting.braces == 0 && braces_ > 0) end_statement();
  scopes_.resize(nesting.scopes);
  braces_ = nesting.braces;
}

std::vector<Declaration> StatementReader::finish() {
  end_statement();
  return std::move(declarations_);
}

}  // namespace mb::sources
