#include "postgres/raw_sql.hpp"

#include <algorithm>
#include <charconv>
#include <mb/rows/error.hpp>
#include <string>

namespace mb::rows::detail::postgres {
namespace {

/// The protocol counts parameters in 16 bits.
constexpr std::size_t most_arguments = 65'535;

bool is_digit(char character) { return character >= '0' && character <= '9'; }

bool is_word_character(char character) {
  const auto byte = static_cast<unsigned char>(character);
  return is_digit(character) || byte == '_' || byte >= 0x80 ||
         ((byte | 0x20U) >= 'a' && (byte | 0x20U) <= 'z');
}

bool is_keyword(std::string_view token, std::string_view lower_case) {
  return std::ranges::equal(token, lower_case, [](char a, char b) { return (a | 0x20) == b; });
}

/// Splits SQL into words, parameters, quoted parts and single characters, and skips comments.
class Tokenizer {
 public:
  explicit Tokenizer(std::string_view sql) : sql_(sql) {}

  /// The token is empty at the end.
  std::string_view next() {
    skip_blanks();
    const std::size_t start = at_;
    const char first = peek(0);
    if (first == '\'' || first == '"') {
      skip_quoted(false);
    } else if ((first | 0x20) == 'e' && peek(1) == '\'') {
      ++at_;
      skip_quoted(true);
    } else if (first == '$') {
      skip_dollar();
    } else if (is_word_character(first)) {
      while (is_word_character(peek(0)) || peek(0) == '$') ++at_;
    } else {
      ++at_;
    }
    return start < sql_.size() ? sql_.substr(start, at_ - start) : std::string_view();
  }

 private:
  char peek(std::size_t ahead) const { return at_ + ahead < sql_.size() ? sql_[at_ + ahead] : '\0'; }
  bool looking_at(char first, char second) const { return peek(0) == first && peek(1) == second; }

  void skip_blanks() {
    for (int comments = 0; at_ < sql_.size(); ++at_) {
      if (looking_at('/', '*') || (comments > 0 && looking_at('*', '/'))) {
        comments += sql_[at_++] == '/' ? 1 : -1;
      } else if (comments == 0 && looking_at('-', '-')) {
        at_ = std::min(sql_.find_first_of("\r\n", at_), sql_.size());
      } else if (comments == 0 && static_cast<unsigned char>(peek(0)) > ' ') {
        return;
      }
    }
  }

  void skip_quoted(bool backslashes) {
    const char quote = sql_[at_++];
    for (; at_ < sql_.size(); ++at_) {
      if (looking_at(quote, quote) || (backslashes && peek(0) == '\\')) {
        ++at_;
      } else if (peek(0) == quote) {
        break;
      }
    }
    ++at_;
  }

  /// Skips a parameter, or a string such as `$tag$text$tag$`.
  void skip_dollar() {
    const std::size_t start = at_++;
    const bool parameter = is_digit(peek(0));
    while (parameter ? is_digit(peek(0)) : is_word_character(peek(0))) ++at_;
    if (parameter || peek(0) != '$') return;
    const std::string_view tag = sql_.substr(start, ++at_ - start);
    at_ = std::min(sql_.find(tag, at_), sql_.size()) + tag.size();
  }

  std::string_view sql_;
  std::size_t at_ = 0;
};

/// Whether the two tokens of a COPY have it read from this program or write to it.
bool names_client(std::string_view before, std::string_view token) {
  return (is_keyword(before, "from") || is_keyword(before, "to")) &&
         (is_keyword(token, "stdin") || is_keyword(token, "stdout"));
}

void check_count(std::size_t parameters, std::size_t arguments) {
  if (arguments > most_arguments) {
    throw Error("PostgreSQL takes at most 65,535 arguments; pass a vector, as in `id = ANY($1)`");
  }
  if (parameters == arguments) return;
  throw Error("the SQL takes " + std::to_string(parameters) + (parameters == 1 ? " argument" : " arguments") +
              ", but the call has " + std::to_string(arguments) + "; parameters are written $1, $2");
}

}  // namespace

RawSql check_raw_sql(std::string_view sql, std::size_t arguments) {
  if (sql.find('\0') != std::string_view::npos)
    throw Error("the SQL has a NUL in it; pass values as arguments");
  RawSql raw;
  Tokenizer tokens(sql);
  std::string_view command;
  std::string_view before;
  std::size_t parameters = 0;
  // The parameters in the definition of a function or of a prepared statement are its own.
  bool defines = false;
  for (std::string_view token = tokens.next(); !token.empty(); before = token, token = tokens.next()) {
    if (before.empty() || before == ";") command = token;
    defines = defines || is_keyword(command, "create") || is_keyword(command, "prepare");
    raw.calls_procedure = raw.calls_procedure || is_keyword(command, "call");
    if (is_keyword(command, "copy") && names_client(before, token)) {
      throw Error("raw SQL cannot COPY from or to the program; use `insert_all` or `for_each`");
    }
    std::size_t number = 0;
    if (token.starts_with('$')) std::from_chars(token.data() + 1, token.data() + token.size(), number);
    if (!defines || arguments != 0) parameters = std::max(parameters, number);
  }
  check_count(parameters, arguments);
  return raw;
}

}  // namespace mb::rows::detail::postgres
