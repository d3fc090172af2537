#include "sources/text/tokens.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cstdint>
#include <utility>

#include "support/encoding.hpp"

namespace mb::sources {
namespace {

using CharacterSet = std::array<bool, 256>;

constexpr CharacterSet word_characters = [] {
  CharacterSet set{};
  for (int c = 0; c < 256; ++c) {
    set[c] = c >= 0x80 || c == '_' || c == '$' || (c >= '0' && c <= '9') ||
             ((c | 0x20) >= 'a' && (c | 0x20) <= 'z');
  }
  return set;
}();

/// These characters can end a line, or start something that hides a line end.
constexpr CharacterSet notable_characters = [] {
  CharacterSet set{};
  for (const char c : std::string_view("\n\r/\"'")) set[c] = true;
  return set;
}();

bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool ends_line(char c) { return c == '\n' || c == '\r'; }

/// Returns the character that an escape such as `\u00e9` at the start of the text names, and the escape's
/// length. Both are zero for anything else.
std::pair<char32_t, std::size_t> universal_character(std::string_view text) {
  const std::size_t length = text.starts_with("\\u") ? 6 : text.starts_with("\\U") ? 10 : 0;
  if (length == 0 || text.size() < length) return {};
  std::uint32_t code = 0;
  const char* end = text.data() + length;
  if (std::from_chars(text.data() + 2, end, code, 16).ptr != end || code < 0xA0 || code > 0x10FFFF) return {};
  return {code, length};
}

}  // namespace

bool is_word_character(char c) { return word_characters[static_cast<unsigned char>(c)]; }

std::string splice_lines(std::string_view text) {
  std::string spliced;
  spliced.reserve(text.size());
  std::size_t owed = 0;
  const auto copy = [&](std::size_t length) {
    const std::string_view part = text.substr(0, length);
    const std::size_t end = owed > 0 ? part.find_first_of("\r\n") : std::string_view::npos;
    spliced.append(part.substr(0, end));
    if (end != std::string_view::npos) spliced.append(std::exchange(owed, 0), '\n').append(part.substr(end));
    text.remove_prefix(length);
  };
  for (std::size_t slash = text.find('\\'); slash != std::string_view::npos; slash = text.find('\\')) {
    copy(slash);
    const std::size_t end = text.find_first_not_of(" \t", 1);
    if (const auto [code, length] = universal_character(text); length > 0) {
      append_utf8(spliced, code);
      text.remove_prefix(length);
    } else if (end != std::string_view::npos && ends_line(text[end])) {
      text.remove_prefix(end + (text.substr(end, 2) == "\r\n" ? 2 : 1));
      ++owed;
    } else {
      copy(1);
    }
  }
  copy(text.size());
  return spliced;
}

std::uint32_t LineCounter::line_of(const Token& token) {
  const std::string_view passed = text_.substr(at_, token.offset - at_);
  at_ = token.offset;
  line_ += static_cast<std::uint32_t>(std::ranges::count(passed, '\n'));
  for (std::size_t at = passed.find('\r'); at != std::string_view::npos; at = passed.find('\r', at + 1))
    line_ += passed.substr(at, 2) == "\r\n" ? 0 : 1;
  return line_;
}

void Lexer::skip_space(bool on_line) {
  while (at_ < text_.size()) {
    const char c = text_[at_];
    if (ends_line(c)) {
      if (on_line) return;
      at_line_start_ = true;
      ++at_;
    } else if (static_cast<unsigned char>(c) <= ' ') {
      ++at_;
    } else if (c == '/' && peek(1) == '/') {
      while (at_ < text_.size() && !ends_line(text_[at_])) ++at_;
    } else if (c == '/' && peek(1) == '*') {
      const std::size_t end = text_.find("*/", at_ + 2);
      at_ = end == std::string_view::npos ? text_.size() : end + 2;
    } else {
      return;
    }
  }
}

/// A quote that is never closed, such as an apostrophe in the text of an `#error`, ends with its line.
void Lexer::skip_quoted() {
  const char quote = text_[at_++];
  while (at_ < text_.size() && !ends_line(text_[at_])) {
    const char c = text_[at_++];
    if (c == quote) return;
    if (c == '\\' && at_ < text_.size()) ++at_;
  }
}

void Lexer::skip_raw_string() {
  constexpr std::size_t max_delimiter = 16;
  const std::size_t length = text_.substr(at_ + 1, max_delimiter + 1).find_first_of("( \\)\n");
  if (length == std::string_view::npos || peek(length + 1) != '(') return skip_quoted();
  const std::string closing = ")" + std::string(text_.substr(at_ + 1, length)) + '"';
  const std::size_t end = text_.find(closing, at_ + length + 2);
  at_ = end == std::string_view::npos ? text_.size() : end + closing.size();
}

void Lexer::skip_number() {
  while (is_word_character(peek()) || peek() == '.' || (peek() == '\'' && is_word_character(peek(1)))) ++at_;
}

std::string_view Lexer::symbol() {
  static constexpr std::pair<std::string_view, std::string_view> pairs[] = {
      {"::", "::"}, {"##", "##"}, {"->", "->"}, {"==", "=="}, {"<<", "<<"},  {"<=", "<="}, {"%:%:", "##"},
      {"%:", "#"},  {"<%", "{"},  {"%>", "}"},  {":>", "]"},  {"<::>", "["}, {"<::", "<"}, {"<:", "["}};
  if (std::string_view(":#-=<%").find(text_[at_]) != std::string_view::npos) {
    for (const auto& [written, meant] : pairs) {
      if (!text_.substr(at_).starts_with(written)) continue;
      at_ += written == "<::" ? 1 : written == "<::>" ? 2 : written.size();
      return meant;
    }
  }
  return text_.substr(at_++, 1);
}

Token Lexer::read(bool on_line) {
  skip_space(on_line);
  if (at_ >= text_.size() || ends_line(text_[at_])) return {};
  const bool starts_line = std::exchange(at_line_start_, false);
  const std::size_t start = at_;
  const char first = text_[at_];
  if (is_digit(first)) {
    skip_number();
  } else if (first == '"' || first == '\'') {
    skip_quoted();
  } else if (is_word_character(first)) {
    while (is_word_character(peek())) ++at_;
    const std::string_view word = text_.substr(start, at_ - start);
    const bool raw =
        peek() == '"' && (word == "R" || word == "LR" || word == "uR" || word == "UR" || word == "u8R");
    if (!raw) return {TokenKind::word, word, starts_line, start};
    skip_raw_string();
  } else {
    return {TokenKind::symbol, symbol(), starts_line, start};
  }
  return {TokenKind::literal, text_.substr(start, at_ - start), starts_line, start};
}

Token Lexer::header_name() {
  skip_space(true);
  if (peek() != '<' && peek() != '"') return {};
  const std::size_t end = text_.find_first_of(peek() == '<' ? ">\n\r" : "\"\n\r", at_ + 1);
  if (end == std::string_view::npos || ends_line(text_[end])) return {};
  const std::size_t start = std::exchange(at_, end + 1);
  return {TokenKind::literal, text_.substr(start, at_ - start)};
}

Token Lexer::next_directive() {
  for (Token token = next(); token.kind != TokenKind::end; token = next()) {
    if (token.starts_line && token == "#") return token;
    const std::size_t start = at_;
    while (at_ < text_.size() && !notable_characters[static_cast<unsigned char>(text_[at_])]) ++at_;
    // What a quote means depends on the word or number that it follows.
    if (peek() == '"' || peek() == '\'') {
      while (at_ > start && is_word_character(text_[at_ - 1])) --at_;
    }
  }
  return {};
}

}  // namespace mb::sources
