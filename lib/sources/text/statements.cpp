#include "sources/text/statements.hpp"

#include <algorithm>
#include <utility>

#include "sources/text/declarations.hpp"
#include "sources/text/heads.hpp"

namespace mb::sources {
namespace {

using Kind = Declaration::Kind;

constexpr std::size_t max_named_scopes = 64;
constexpr int max_block_depth = 4;

/// Whether, after a closing brace, it shows that the brace was that of an initialiser or an expression.
bool continues_statement(const Token& token) {
  return token.kind == TokenKind::symbol && !is_any(token, {";", "[", "::", "}", "~", "*", "&", "("});
}

/// The names of the namespace that `tokens`, from its keyword on, open; less the attributes around them.
Names path_of_namespace(Tokens tokens) {
  const std::vector<Token> head = head_of(tokens);
  Names path;
  for (std::size_t at = 1; at < head.size(); ++at) {
    const bool follows_name = !path.empty() && head[at - 1] != "::" && head[at - 1] != "inline";
    if (head[at].is_word() && head[at] != "inline" && head[at] != "__attribute__" && !follows_name)
      path.push_back(name_of(head[at].text));
  }
  return path;
}

}  // namespace

bool StatementReader::open_scope() {
  // Only since the last brace, or a long list of initialisers would cost quadratic time.
  const auto since = std::find(tokens_.rbegin(), tokens_.rend(), "}").base();
  const auto keyword = std::find(since, tokens_.end(), "namespace");
  const bool linkage = tokens_.size() >= 2 && tokens_.end()[-2] == "extern" && !tokens_.back().is_word();
  const bool exported = !tokens_.empty() && tokens_.back() == "export";
  if (keyword == tokens_.end() && !linkage && !exported) return false;
  Scope scope = scopes_.empty() ? Scope() : Scope{scopes_.back().path, scopes_.back().innermost};
  // The names of an inline or unnamed namespace are found as if they stood in the one around it.
  const bool transparent = std::ranges::count(tokens_, "inline", &Token::text) > 0;
  if (keyword != tokens_.end() && keyword + 1 == tokens_.end()) scope.path = name_of("::", scope.path);
  for (auto token = keyword; token != tokens_.end(); ++token) {
    if (token == keyword || !token->is_word()) continue;
    scope.path = name_of(token->text, name_of("::", scope.path));
    scope.own.push_back(name_of(token->text));
  }
  const Names path = path_of_namespace(Tokens(keyword, tokens_.end()));
  if (!transparent && !path.empty()) scope.innermost = path.back();
  // What came before the keyword is a macro with no semicolon.
  tokens_.erase(keyword == tokens_.end() ? tokens_.begin() : keyword, tokens_.end());
  end_statement();
  if (scopes_.size() >= max_named_scopes) scope.own.clear();
  scopes_.push_back(std::move(scope));
  return true;
}

/// A macro before a brace may open a namespace, so what stands inside may be declared at namespace scope.
std::vector<Declaration> StatementReader::declarations_in_block() const {
  if (tokens_.empty() || tokens_.back() != "}" || block_depth_ == max_block_depth) return {};
  const std::vector<Token> head = head_of(tokens_);
  if (head.size() < 2 || head.back() != "{") return {};
  const std::size_t first = head[0] == "inline" ? 1 : 0;
  const bool is_bare = head[first].is_word() && !is_keyword(name_of(head[first].text)) && !has(head, "(") &&
                       is_any(tokens_[first + 1], {"{", "::"});
  if (!is_bare && !std::all_of(head.begin(), head.end() - 1, looks_like_macro)) return {};
  const std::size_t open = index_in(tokens_, head.back());
  Scope scope = scopes_.empty() ? Scope() : Scope{scopes_.back().path, scopes_.back().innermost};
  add_words(Tokens(tokens_).first(open), scope.own);
  for (const Token& token : Tokens(tokens_).first(open)) scope.path = name_of(token.text, scope.path);
  StatementReader reader;
  reader.block_depth_ = block_depth_ + 1;
  reader.scopes_.push_back(std::move(scope));
  for (const Token& token : Tokens(tokens_).subspan(open + 1)) reader.read(token, {});
  std::vector<Declaration> inside = reader.finish();
  // With arguments it is nearly always a test's body, whose variables and assertions are many.
  std::erase_if(inside, [&](const Declaration& found) {
    return !is_bare && (found.kind == Kind::value || found.kind == Kind::expansion);
  });
  for (Declaration& found : inside) found.conditional = true;
  return inside;
}

void StatementReader::end_statement() {
  std::vector<Declaration> all = declarations_in(tokens_);
  const bool ends_type = !all.empty() && all.back().kind == Kind::type && tokens_.back() == "}";
  if (std::exchange(follows_type_, ends_type) && tokens_.size() > 1 && !starts_declaration(tokens_[0])) {
    Declaration& type = declarations_.back();
    all.insert(all.begin(), variables_after(type, tokens_));
    // An attribute after the brace belongs to the type.
    if (looks_like_macro(tokens_[0]) || tokens_[0].text.starts_with("__")) {
      add_words(tokens_, type.uses);
      sort_names(type.uses);
    }
  }
  for (Declaration& found : all) {
    found.scope = scopes_.empty() ? 0 : scopes_.back().path;
    found.innermost = scopes_.empty() ? 0 : scopes_.back().innermost;
  }
  std::ranges::move(declarations_in_block(), std::back_inserter(all));
  for (Declaration& found : all) {
    found.position = first_.position;
    found.end = last_.position;
    found.conditional = found.conditional || first_.branch != 0;
    found.branch = first_.branch == last_.branch ? first_.branch : 0;
    found.around.insert(found.around.end(), conditions_.begin(), conditions_.end());
    for (std::size_t at = 0; at < std::min(scopes_.size(), max_named_scopes); ++at) {
      found.around.insert(found.around.end(), scopes_[at].own.begin(), scopes_[at].own.end());
    }
    found.uses.insert(found.uses.end(), found.around.begin(), found.around.end());
    for (Names* names : {&found.names, &found.uses, &found.named, &found.pointed, &found.around,
                         &found.spelled, &found.unread, &found.leading, &found.embedded, &found.probed}) {
      sort_names(*names);
    }
    declarations_.push_back(std::move(found));
  }
  tokens_.clear();
  conditions_.clear();
  ends_at_semicolon_ = false;
  may_have_ended_ = false;
  has_brace_ = false;
}

void StatementReader::read(const Token& token, const Spot& spot) {
  const bool continues = may_have_ended_ && continues_statement(token);
  if (std::exchange(may_have_ended_, false) && !continues) end_statement();
  if (continues && spot.branch != last_.branch && spot.conditions != nullptr)
    add_conditions(*spot.conditions);
  if (braces_ == 0 && token == "{" && open_scope()) return;
  if (braces_ == 0 && token == "}") {
    end_statement();
    closed_too_many_ = closed_too_many_ || scopes_.empty();
    if (!scopes_.empty()) scopes_.pop_back();
    return;
  }
  // What was taken for an initialiser may have been a function, and must not swallow the next statement.
  if (braces_ == 0 && !tokens_.empty() && tokens_.back() == "}" && starts_declaration(token)) end_statement();
  if (tokens_.empty()) {
    first_ = spot;
    if (spot.conditions != nullptr) conditions_ = *spot.conditions;
  }
  last_ = spot;
  // A generated table may hold millions of numbers, which say nothing here.
  const bool filler = token.kind == TokenKind::literal || token == ",";
  if (!filler || braces_ == 0 || tokens_.empty() || tokens_.back() != ",") tokens_.push_back(token);
  if (token.is_word()) {
    ends_at_semicolon_ = ends_at_semicolon_ || (braces_ == 0 && token == "typedef");
  } else if (token == "{") {
    if (braces_++ == 0 && !ends_at_semicolon_ && !std::exchange(has_brace_, true))
      ends_at_semicolon_ = has_initializer(tokens_);
  } else if (token == "}") {
    may_have_ended_ = --braces_ == 0 && !ends_at_semicolon_;
  } else if (braces_ == 0 && token == ";") {
    end_statement();
  }
}

void StatementReader::add_conditions(const Names& conditions) {
  if (!tokens_.empty() && !may_have_ended_)
    conditions_.insert(conditions_.end(), conditions.begin(), conditions.end());
}

void StatementReader::return_to(Nesting nesting) {
  if (may_have_ended_ || (nesting.braces == 0 && braces_ > 0)) end_statement();
  scopes_.resize(nesting.scopes);
  braces_ = nesting.braces;
}

std::vector<Declaration> StatementReader::finish() {
  end_statement();
  return std::move(declarations_);
}

}  // namespace mb::sources
