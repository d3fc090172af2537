#include "engines/sqlite/dialect/tokens.hpp"

#include <algorithm>

#include "support/text.hpp"

namespace mb::sqlite {
namespace {

using Kind = Token::Kind;
constexpr std::size_t npos = std::string_view::npos;

char lower(char c) { return c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c; }
bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool starts_word(char c) {
  return (lower(c) >= 'a' && lower(c) <= 'z') || c == '_' || static_cast<unsigned char>(c) >= 0x80;
}
bool continues_word(char c) { return starts_word(c) || is_digit(c) || c == '$'; }

std::size_t end_of_word(std::string_view text, std::size_t at) {
  while (at < text.size() && continues_word(text[at])) ++at;
  return at;
}

/// The quote at `open` is closed by the next one that is not doubled.
Token quoted(std::string_view text, std::size_t open, Kind kind) {
  const char quote = text[open] == '[' ? ']' : text[open];
  for (std::size_t at = text.find(quote, open + 1); at != npos; at = text.find(quote, at + 2)) {
    if (quote == ']' || at + 1 == text.size() || text[at + 1] != quote) return {kind, text.substr(0, at + 1)};
  }
  return {Kind::illegal, text};
}

Token number(std::string_view text) {
  const bool hexadecimal = text.starts_with("0x") || text.starts_with("0X");
  std::size_t at = end_of_word(text, 0);
  if (hexadecimal) return {Kind::number, text.substr(0, at)};
  if (at < text.size() && text[at] == '.') at = end_of_word(text, at + 1);
  const bool signed_exponent = at + 1 < text.size() && lower(text[at - 1]) == 'e' &&
                               (text[at] == '+' || text[at] == '-') && is_digit(text[at + 1]);
  return {Kind::number, text.substr(0, signed_exponent ? end_of_word(text, at + 1) : at)};
}

Token symbol(std::string_view text) {
  for (const std::string_view sign : {"->>", "->", "||", "<<", ">>", "<=", ">=", "<>", "!=", "=="}) {
    if (text[0] == sign[0] && text.starts_with(sign)) return {Kind::symbol, text.substr(0, sign.size())};
  }
  const bool known = std::string_view("()+-*/%=<>,.;&|~").find(text[0]) != npos;
  return {known ? Kind::symbol : Kind::illegal, text.substr(0, 1)};
}

Token first_token(std::string_view text) {
  const char first = text[0];
  const char second = text.size() > 1 ? text[1] : ' ';
  if (text.starts_with("--")) return {Kind::comment, text.substr(0, text.find('\n'))};
  if (text.starts_with("/*")) {
    const std::size_t close = text.find("*/", 2);
    return {Kind::comment, close == npos ? text : text.substr(0, close + 2)};
  }
  if (first == '\'') return quoted(text, 0, Kind::string);
  if (first == '"' || first == '`' || first == '[') return quoted(text, 0, Kind::quoted_name);
  if (lower(first) == 'x' && second == '\'') return quoted(text, 1, Kind::blob);
  if (is_digit(first) || (first == '.' && is_digit(second))) return number(text);
  if (starts_word(first)) return {Kind::word, text.substr(0, end_of_word(text, 0))};
  if (first == '?' || (std::string_view("$:@#").find(first) != npos && continues_word(second)))
    return {Kind::parameter, text.substr(0, end_of_word(text, 1))};
  return symbol(text);
}

}  // namespace

bool Token::is(std::string_view lower_text) const {
  return (kind == Kind::word || kind == Kind::symbol) && std::ranges::equal(text, lower_text, {}, lower);
}

bool Token::is_any(std::initializer_list<std::string_view> lower_texts) const {
  return std::ranges::any_of(lower_texts, [&](std::string_view one) { return is(one); });
}

std::string Token::value() const {
  if (kind != Kind::quoted_name && kind != Kind::string) return std::string(text);
  const std::string_view inside = text.substr(1, text.size() - 2);
  return text[0] == '[' ? std::string(inside)
                        : replace_all(inside, std::string(2, text[0]), text.substr(0, 1));
}

std::optional<Token> next_token(std::string_view sql, std::size_t from) {
  constexpr std::string_view byte_order_mark = "\xEF\xBB\xBF";
  std::size_t start = sql.find_first_not_of(" \t\n\f\r", from);
  while (start != npos && sql.substr(start).starts_with(byte_order_mark))
    start = sql.find_first_not_of(" \t\n\f\r", start + byte_order_mark.size());
  if (start == npos) return std::nullopt;
  Token token = first_token(sql.substr(start));
  token.start = start;
  return token;
}

std::vector<Token> tokenize(std::string_view sql) {
  std::vector<Token> tokens;
  for (auto token = next_token(sql, 0); token; token = next_token(sql, token->end())) {
    if (token->kind != Kind::comment) tokens.push_back(*token);
  }
  return tokens;
}

std::size_t closing_bracket(const std::vector<Token>& tokens, std::size_t open) {
  int depth = 0;
  for (std::size_t at = open; at < tokens.size(); ++at) {
    if (tokens[at].is("(")) ++depth;
    if (tokens[at].is(")") && --depth == 0) return at;
  }
  return tokens.size();
}

std::string folded(std::string_view name) {
  std::string text(name);
  std::ranges::transform(text, text.begin(), lower);
  return text;
}

std::string plain_spelling(const Token& token) {
  if (token.kind == Kind::string) return std::string(token.text);
  // The mark keeps the name "1" apart from the number.
  return token.is_name() ? '"' + folded(token.value()) : folded(token.text);
}

bool same_sql(std::string_view left, std::string_view right) {
  return left == right ||
         std::ranges::equal(tokenize(left), tokenize(right), {}, plain_spelling, plain_spelling);
}

}  // namespace mb::sqlite
