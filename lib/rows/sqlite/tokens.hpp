#pragma once

// Splits SQL into words, for the few facts that SQLite keeps only as text.

#include <string>
#include <string_view>
#include <vector>

namespace mb::rows::detail::sqlite {

/// Whether two names are the same to SQLite, which ignores the case of ASCII letters.
bool same_name(std::string_view a, std::string_view b);

/// A word, something in quotes, or one other character.
struct Token {
  /// This points into the SQL, and includes any quotes.
  std::string_view text;

  bool is(std::string_view word) const { return same_name(text, word); }
  bool is_quoted() const;
  /// Returns the text without its quotes.
  std::string name() const;
};

/// Leaves out spaces and comments.
std::vector<Token> tokenize(std::string_view sql);

}  // namespace mb::rows::detail::sqlite
