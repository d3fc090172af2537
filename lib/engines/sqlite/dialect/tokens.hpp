#pragma once

// A tokenizer for SQLite's SQL, as the library offers none. It never fails: what SQLite would not take
// becomes an `illegal` token.

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace mb::sqlite {

struct Token {
  /// A word is a keyword or a bare name.
  enum class Kind { word, quoted_name, string, blob, number, parameter, symbol, comment, illegal };
  Kind kind = Kind::illegal;
  /// It points into the SQL.
  std::string_view text;
  std::size_t start = 0;

  std::size_t end() const { return start + text.size(); }
  /// Whether it is this symbol, or this bare word in any case.
  bool is(std::string_view lower_text) const;
  bool is_any(std::initializer_list<std::string_view> lower_texts) const;
  bool is_name() const { return kind == Kind::word || kind == Kind::quoted_name; }
  /// A name or a string without its quotes.
  std::string value() const;
};

/// The first token at or after `from`, which may be a comment.
std::optional<Token> next_token(std::string_view sql, std::size_t from);
/// Every token but the comments.
std::vector<Token> tokenize(std::string_view sql);
/// The index of the bracket that closes the one at `open`, or the number of tokens if none does.
std::size_t closing_bracket(const std::vector<Token>& tokens, std::size_t open);

/// A name as SQLite compares it: only ASCII letters lose their case.
std::string folded(std::string_view name);
/// A token in a spelling that no choice of case or quotes changes.
std::string plain_spelling(const Token& token);
/// Whether two texts differ only in spacing, comments, the case of words and names, and quotes around names.
bool same_sql(std::string_view left, std::string_view right);

}  // namespace mb::sqlite
