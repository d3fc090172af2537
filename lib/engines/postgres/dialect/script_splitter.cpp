#include "engines/postgres/dialect/script_splitter.hpp"

#include <pg_query.h>
#include <pg_query/pg_query.pb-c.h>

#include <algorithm>
#include <span>

#include "support/encoding.hpp"
#include "support/text.hpp"

namespace mb::postgres {
namespace {

constexpr std::size_t npos = std::string::npos;

bool is_digit(char c) { return c >= '0' && c <= '9'; }
char lower(char c) { return c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c; }
bool in_word(char c) { return is_digit(c) || c == '_' || (lower(c) >= 'a' && lower(c) <= 'z'); }

/// Returns text with the same tokens at the same offsets, without what the scanner would reject although the
/// server may not: other encodings, escapes, and the numbers of later versions (`1_000`, `0xFF`).
std::string scannable(std::string_view text) {
  std::string plain(text);
  bool in_number = false;
  char before = ' ';
  for (char& c : plain) {
    const bool escape = before == '\\' && (is_digit(c) || c == 'x' || lower(c) == 'u');
    if (static_cast<unsigned char>(c) >= 0x80 || escape) c = '_';
    if (c == '\v') c = ' ';
    in_number = in_word(c) && (in_number || (is_digit(c) && !in_word(before) && before != '$'));
    if (in_number) c = '0';
    before = c;
  }
  return plain;
}

bool defines_routine(const RawStatement& raw) {
  const std::size_t kind = raw.has_at(1, "or replace") ? 3 : 1;
  return raw.starts_with("create") && (raw.has_at(kind, "function") || raw.has_at(kind, "procedure"));
}

/// Says which semicolon ends a statement: not one in brackets, nor one in a BEGIN ATOMIC body.
class Nesting {
 public:
  void see_last_token(const RawStatement& raw) {
    const std::size_t last = raw.tokens.size() - 1;
    const std::string_view token = raw.text(last);
    if (token == "(") ++brackets_;
    if (token == ")" && brackets_ > 0) --brackets_;
    if (brackets_ > 0 || last == 0) return;
    if (in_body_) {
      // The body's END follows a semicolon or BEGIN ATOMIC, which the END of a CASE never does.
      in_body_ = !raw.has_at(last - 1, "; end") && !raw.has_at(last - 2, "begin atomic end");
    } else {
      in_body_ = raw.has_at(last - 1, "begin atomic") && defines_routine(raw);
    }
  }
  bool in_brackets() const { return brackets_ > 0; }
  bool is_open() const { return brackets_ > 0 || in_body_; }

 private:
  int brackets_ = 0;
  bool in_body_ = false;
};

}  // namespace

std::string_view RawStatement::text(std::size_t token) const {
  if (token >= tokens.size()) return {};
  return std::string_view(sql).substr(tokens[token].start, tokens[token].end - tokens[token].start);
}

bool RawStatement::has_at(std::size_t token, std::string_view words) const {
  for (; !words.empty(); ++token) {
    const std::string_view word = words.substr(0, words.find(' '));
    if (!std::ranges::equal(text(token), word, {}, lower)) return false;
    words.remove_prefix(std::min(word.size() + 1, words.size()));
  }
  return true;
}

std::size_t RawStatement::find(std::string_view words, std::size_t from) const {
  for (std::size_t token = from; token < tokens.size(); ++token) {
    if (lower(sql[tokens[token].start]) == words[0] && has_at(token, words)) return token;
  }
  return npos;
}

ScriptSplitter::ScriptSplitter(std::string text, std::string file)
    : text_(std::move(text)), file_(std::move(file)) {
  if (const std::size_t zero = text_.find('\0'); zero != npos) {
    refuse(zero, "this file holds a zero byte, so it is not SQL text",
           "save it as UTF-8; for a dump, use `pg_dump --format=plain`");
  }
}

void ScriptSplitter::refuse(std::size_t offset, std::string message, std::string help) const {
  throw Error(locate(file_, text_, offset), std::move(message), std::move(help));
}

void ScriptSplitter::jump_to(std::size_t offset) {
  position_ = std::min(offset, text_.size());
  ahead_.clear();
}

void ScriptSplitter::replace_rest(std::string_view text) {
  text_.replace(position_, npos, text);
  ahead_.clear();
}

std::size_t ScriptSplitter::line_end(std::size_t offset) const {
  return std::min(text_.find('\n', offset), text_.size());
}

/// The text is scanned a window at a time, since COPY data and psql's commands, which may lie ahead, are not
/// SQL.
void ScriptSplitter::scan_more() {
  for (std::size_t size = 8192;; size *= 2) {
    const std::size_t end = std::min(position_ + size, text_.size());
    std::string window = scannable(std::string_view(text_).substr(position_, end - position_));
    std::string problem;
    PgQueryScanResult scan = pg_query_scan(window.c_str());
    while (scan.error != nullptr) {
      problem = scan.error->message;
      window.resize(std::min<std::size_t>(std::max(scan.error->cursorpos, 1) - 1, window.size() - 1));
      pg_query_free_scan_result(scan);
      scan = pg_query_scan(window.c_str());
    }
    PgQuery__ScanResult* list = pg_query__scan_result__unpack(
        nullptr, scan.pbuf.len, reinterpret_cast<const std::uint8_t*>(scan.pbuf.data));
    const std::span tokens(list->tokens, list->n_tokens);
    for (std::size_t i = 0; i < tokens.size(); ++i) {
      // The scanner's own end is wrong for some kinds of token.
      const std::size_t start = tokens[i]->start;
      const std::size_t next = i + 1 < tokens.size() ? tokens[i + 1]->start : window.size();
      const bool comment =
          tokens[i]->token == PG_QUERY__TOKEN__SQL_COMMENT || tokens[i]->token == PG_QUERY__TOKEN__C_COMMENT;
      ahead_.push_back(
          {position_ + start, position_ + window.find_last_not_of(" \t\r\n\f", next - 1) + 1, comment});
    }
    pg_query__scan_result__free_unpacked(list, nullptr);
    pg_query_free_scan_result(scan);

    if (end == text_.size()) {
      if (!ahead_.empty() || problem.empty()) return;
      refuse(position_ + window.size(), problem.substr(0, problem.find(" at or near")),
             "close it; a quote inside a string is written twice, as in 'it''s'");
    }
    // The window's edge may have cut a token, or hidden the continuation of a string.
    ahead_.resize(ahead_.size() - std::min<std::size_t>(ahead_.size(), 4));
    if (!ahead_.empty()) return;
  }
}

std::optional<ScriptSplitter::Token> ScriptSplitter::next_token() {
  if (ahead_.empty()) scan_more();
  if (ahead_.empty()) return std::nullopt;
  const Token token = ahead_.front();
  ahead_.pop_front();
  position_ = token.end;
  return token;
}

void ScriptSplitter::place(RawStatement& raw, std::size_t offset) {
  for (; counted_ < offset; ++counted_) {
    if (text_[counted_] != '\n') continue;
    ++line_;
    line_start_ = counted_ + 1;
  }
  raw.line = line_;
  raw.column = static_cast<int>(offset - line_start_) + 1;
}

std::string ScriptSplitter::take_copy_data(std::size_t statement) {
  const std::string_view text = text_;
  const std::size_t first = line_end(position_) + 1;
  const std::string_view after = trim(text.substr(position_, first - 1 - position_));
  if (!after.empty() && !after.starts_with("--")) {
    refuse(position_, "more text follows COPY ... FROM stdin on its line", "start the data on the next line");
  }
  for (std::size_t line = first; line < text.size(); line = line_end(line) + 1) {
    const std::string_view content = text.substr(line, line_end(line) - line);
    if (content != "\\." && content != "\\.\r") continue;
    jump_to(line_end(line));
    return std::string(text.substr(first, line - first));
  }
  refuse(statement, "the data of this COPY never ends",
         "end it with a line that holds only \\. and no space after that");
}

std::optional<RawStatement> ScriptSplitter::next() {
  RawStatement raw;
  Nesting nesting;
  std::size_t start = 0;
  while (const std::optional<Token> token = next_token()) {
    const std::string_view text = std::string_view(text_).substr(token->start, token->end - token->start);
    if (token->comment) {
      // A comment in a legacy code page does no harm, but the server would refuse it.
      const auto first = text_.begin() + static_cast<std::ptrdiff_t>(token->start);
      if (!raw.tokens.empty() && find_invalid_utf8(text) != npos) {
        std::replace_if(first, first + std::ssize(text), [](unsigned char c) { return c >= 0x80; }, '?');
      }
      continue;
    }
    if (text == ";" && !nesting.is_open()) {
      if (raw.tokens.empty()) continue;
      break;
    }
    if (text == "\\" && !raw.tokens.empty()) {
      refuse(token->start, "a psql command stands inside a statement",
             "end the statement with a semicolon; only psql can run commands that start with a backslash");
    }
    if (raw.tokens.empty()) {
      start = token->start;
      place(raw, start);
    }
    if (text == "\\") {
      jump_to(line_end(start));
      raw.sql = trim(std::string_view(text_).substr(start, position_ - start));
      raw.for_psql = true;
      return raw;
    }
    raw.sql.append(text_, start + raw.sql.size(), token->end - start - raw.sql.size());
    raw.tokens.push_back({token->start - start, token->end - start});
    nesting.see_last_token(raw);
  }
  if (raw.tokens.empty()) return std::nullopt;
  if (nesting.is_open()) {
    refuse(start,
           nesting.in_brackets() ? "syntax error: a bracket in this statement is never closed"
                                 : "syntax error: this BEGIN ATOMIC has no END",
           "close it");
  }
  if (raw.starts_with("copy") && raw.has("from stdin")) raw.copy_data = take_copy_data(start);
  return raw;
}

}  // namespace mb::postgres
