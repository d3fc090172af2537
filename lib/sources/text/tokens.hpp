#pragma once

// Just enough of C++'s lexical rules to tell code from comments and strings. Clang's own lexer is out of
// reach: loading it takes longer than a whole run in which nothing has changed.

#include <cstdint>
#include <string>
#include <string_view>

namespace mb::sources {

enum class TokenKind { end, word, literal, symbol };

struct Token {
  TokenKind kind = TokenKind::end;
  std::string_view text;
  bool starts_line = false;
  /// This is where the token starts in the text.
  std::size_t offset = 0;

  bool is_word() const { return kind == TokenKind::word; }
  /// Returns a word, or the text of a plain string. For any other token it is empty.
  std::string_view unquoted() const {
    return is_word() ? text : text.size() > 2 && text.starts_with('"') ? text.substr(1, text.size() - 2) : "";
  }
  bool operator==(std::string_view spelling) const { return text == spelling; }
};

/// Removes each backslash that ends a line, and writes each `\u00e9` as UTF-8. The line ends that it takes
/// out follow the joined line, so later lines keep their numbers.
std::string splice_lines(std::string_view text);

/// A lexer for text that has been through splice_lines.
class Lexer {
 public:
  explicit Lexer(std::string_view text) : text_(text) {}

  Token next() { return read(false); }
  /// Gives the end token at the end of the line.
  Token next_on_line() { return read(true); }
  /// Reads `<name>` or `"name"`, in which nothing is an escape or a comment. Otherwise it reads nothing, and
  /// returns the end token.
  Token header_name();
  /// Passes quickly over code, to the next `#` that starts a line, or to the end.
  Token next_directive();

 private:
  Token read(bool on_line);
  void skip_space(bool on_line);
  void skip_quoted();
  void skip_raw_string();
  void skip_number();
  std::string_view symbol();
  char peek(std::size_t ahead = 0) const { return at_ + ahead < text_.size() ? text_[at_ + ahead] : '\0'; }

  std::string_view text_;
  std::size_t at_ = 0;
  bool at_line_start_ = true;
};

/// Numbers lines as Clang does.
class LineCounter {
 public:
  explicit LineCounter(std::string_view text) : text_(text) {}

  /// The tokens must be given in the order of the text.
  std::uint32_t line_of(const Token& token);

 private:
  std::string_view text_;
  std::size_t at_ = 0;
  std::uint32_t line_ = 1;
};

bool is_word_character(char c);

/// Whether the two tokens start an explicit instantiation of a class.
inline bool is_instantiation(const Token& first, const Token& second) {
  return first == "template" && (second == "struct" || second == "class");
}

}  // namespace mb::sources
