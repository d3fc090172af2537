#pragma once

// Cuts a SQL file into statements. It uses PostgreSQL's scanner rather than its parser, which would reject
// syntax newer than its own.

#include <cstddef>
#include <deque>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "mb/diagnostic.hpp"

namespace mb::postgres {

/// One statement, or one line for psql such as `\restrict key`.
struct RawStatement {
  /// The text runs from the first token to the last, with no semicolon.
  std::string sql;
  int line = 0;
  int column = 0;
  bool for_psql = false;
  /// These are the lines that follow `COPY ... FROM stdin`.
  std::optional<std::string> copy_data;

  /// A token's offsets in `sql`. Comments have no token.
  struct Token {
    std::size_t start = 0;
    std::size_t end = 0;
  };
  std::vector<Token> tokens;

  /// Returns an empty string past the last token.
  std::string_view text(std::size_t token) const;
  /// Whether these words, in lower case and separated by spaces, stand from this token on.
  bool has_at(std::size_t token, std::string_view words) const;
  bool starts_with(std::string_view words) const { return has_at(0, words); }
  /// Returns the token at which the words first stand, or npos.
  std::size_t find(std::string_view words, std::size_t from = 0) const;
  bool has(std::string_view words) const { return find(words) != std::string::npos; }
};

class ScriptSplitter {
 public:
  ScriptSplitter(std::string text, std::string file);

  /// Throws for a quote, comment, bracket or COPY that never ends.
  std::optional<RawStatement> next();

  /// Returns the text after the last statement that next() gave.
  std::string_view rest() const { return std::string_view(text_).substr(position_); }
  void replace_rest(std::string_view text);

 private:
  struct Token {
    std::size_t start = 0;
    std::size_t end = 0;
    bool comment = false;
  };

  std::optional<Token> next_token();
  void scan_more();
  void jump_to(std::size_t offset);
  std::size_t line_end(std::size_t offset) const;
  void place(RawStatement& raw, std::size_t offset);
  std::string take_copy_data(std::size_t statement);
  [[noreturn]] void refuse(std::size_t offset, std::string message, std::string help) const;

  std::string text_;
  std::string file_;
  /// This is the end of the last token that was handed out. `ahead_` holds the tokens that follow.
  std::size_t position_ = 0;
  std::deque<Token> ahead_;
  std::size_t counted_ = 0;
  std::size_t line_start_ = 0;
  int line_ = 1;
};

}  // namespace mb::postgres
