#include "sqlite/tokens.hpp"

#include <algorithm>

namespace mb::rows::detail::sqlite {
namespace {

char lower(char c) { return c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c; }

bool is_in_word(char c) {
  return (lower(c) >= 'a' && lower(c) <= 'z') || (c >= '0' && c <= '9') || c == '_' || c == '$' ||
         (c & 0x80) != 0;
}

bool is_quote(char c) { return c == '"' || c == '\'' || c == '`' || c == '['; }

std::size_t length_through(std::string_view sql, std::string_view end, std::size_t from) {
  const std::size_t found = sql.find(end, from);
  return found == std::string_view::npos ? sql.size() : found + end.size();
}

std::size_t token_length(std::string_view sql) {
  if (is_in_word(sql[0]))
    return static_cast<std::size_t>(std::ranges::find_if_not(sql, is_in_word) - sql.begin());
  if (sql[0] == '[') return length_through(sql, "]", 1);
  if (!is_quote(sql[0])) return 1;
  std::size_t length = 0;
  while (length < sql.size() && sql[length] == sql[0])
    length = length_through(sql, sql.substr(0, 1), length + 1);
  return length;
}

std::size_t gap_length(std::string_view sql) {
  if (sql.starts_with("--")) return length_through(sql, "\n", 2);
  if (sql.starts_with("/*")) return length_through(sql, "*/", 2);
  return std::min(sql.find_first_not_of(" \t\n\f\r"), sql.size());
}

}  // namespace

bool same_name(std::string_view a, std::string_view b) { return std::ranges::equal(a, b, {}, lower, lower); }

bool Token::is_quoted() const { return is_quote(text[0]); }

std::string Token::name() const {
  if (!is_quoted()) return std::string(text);
  std::string name;
  for (std::size_t at = 1; at + 1 < text.size(); at += text[at] == text.back() ? 2 : 1) name += text[at];
  return name;
}

std::vector<Token> tokenize(std::string_view sql) {
  std::vector<Token> tokens;
  while (!sql.empty()) {
    std::size_t length = gap_length(sql);
    if (length == 0) {
      length = token_length(sql);
      tokens.push_back({sql.substr(0, length)});
    }
    sql.remove_prefix(length);
  }
  return tokens;
}

}  // namespace mb::rows::detail::sqlite
