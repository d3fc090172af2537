#include "sql/script_text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "support/text.hpp"

namespace mb {
namespace {

/// Where the value starts in `PASSWORD 'x'` or `password=x`, or npos.
std::size_t find_password(const std::string& sql) {
  const std::string lower = lower_case(sql);
  const std::string_view word = "password";
  for (std::size_t at = lower.find(word); at != std::string::npos; at = lower.find(word, at + 1)) {
    const std::string_view rest = trim(std::string_view(lower).substr(at + word.size()));
    const auto follows = [&](const char* start) { return rest.starts_with(start); };
    if (std::ranges::any_of(std::array{"'", "e'", "$", "="}, follows)) return at + word.size();
  }
  return std::string::npos;
}

}  // namespace

std::string with_line_feeds(std::string_view text) {
  const std::string plain = replace_all(text, "\r\n", "\n");
  const auto feeds = static_cast<std::size_t>(std::ranges::count(text, '\n'));
  if (feeds == 0 && (text.ends_with('\r') || text.find(";\r") != std::string_view::npos))
    return replace_all(text, "\r", "\n");
  return text.size() - plain.size() == feeds ? plain : std::string(text);
}

void show_statement(const std::string& sql, Diagnostic& diagnostic) {
  const std::size_t password = find_password(sql);
  const std::string_view shown = utf8_prefix(sql, std::min<std::size_t>(password, 500));
  diagnostic.message += fmt::format("\n  STATEMENT: {}{}", replace_all(shown, "\n", "\n    "),
                                    shown.size() < sql.size() ? "..." : "");
  if (password == std::string::npos) return;
  // A place with a line is printed with that line's text.
  diagnostic.message = fmt::format("line {}: {}", diagnostic.where.line, diagnostic.message);
  diagnostic.where = {diagnostic.where.file};
}

}  // namespace mb
