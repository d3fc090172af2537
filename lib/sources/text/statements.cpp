#include "sources/text/statements.hpp"

#include <algorithm>

#include "sources/text/declarations.hpp"
#include "sources/text/heads.hpp"

namespace mb::sources {
namespace {

constexpr std::size_t max_named_scopes = 64;

}  // namespace

bool StatementReader::open_scope() {
  const auto keyword = std::ranges::find(tokens_, "namespace", &Token::text);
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
    if (!transparent) scope.innermost = scope.own.back();
  }
  // What came before the keyword is a macro with no semicolon.
  tokens_.erase(keyword == tokens_.end() ? tokens_.begin() : keyword, tokens_.end());
  end_statement();
  if (scopes_.size() >= max_named_scopes) scope.own.clear();
  scopes_.push_back(std::move(scope));
  return true;
}

void StatementReader::end_statement() {
  for (Declaration& found : declarations_in(tokens_)) {
    found.position = first_.position;
    found.end = last_.position;
    found.conditional = first_.branch != 0;
    found.branch = first_.branch == last_.branch ? first_.branch : 0;
    if (!scopes_.empty()) {
      found.scope = scopes_.back().path;
      found.innermost = scopes_.back().innermost;
    }
    found.around = conditions_;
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
}

void StatementReader::read(const Token& token, const Spot& spot) {
  if (braces_ == 0 && token == "{" && open_scope()) return;
  if (braces_ == 0 && token == "}") {
    end_statement();
    closed_too_many_ = closed_too_many_ || scopes_.empty();
    if (!scopes_.empty()) scopes_.pop_back();
    return;
  }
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
    if (braces_++ == 0 && !ends_at_semicolon_) ends_at_semicolon_ = has_initializer(tokens_);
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
