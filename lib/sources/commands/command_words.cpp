#include "sources/commands/command_words.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "mb/diagnostic.hpp"
#include "sources/paths.hpp"
#include "support/files.hpp"

namespace mb::sources {
namespace {

constexpr int max_response_depth = 16;
constexpr std::size_t max_response_bytes = std::size_t{16} << 20U;
constexpr std::size_t max_command_words = 1'000'000;

bool is_space(char c) { return c == ' ' || (c >= '\t' && c <= '\r'); }

}  // namespace

Words split_words(std::string_view text) {
  Words words;
  bool in_word = false;
  char quote = 0;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const char c = text[at];
    const std::string_view after = text.substr(at + 1);
    if (c == '\\' && quote != '\'' && (after.starts_with('\n') || after.starts_with("\r\n"))) {
      at += after.find('\n') + 1;
      continue;
    }
    if (quote == 0 && is_space(c)) {
      in_word = false;
      continue;
    }
    if (!in_word) words.emplace_back();
    in_word = true;
    const bool escapes =
        c == '\\' && !after.empty() && (quote == 0 || (quote == '"' && after.find_first_of("\"\\$`") == 0));
    if (escapes) {
      words.back() += text[++at];
    } else if (quote == 0 && (c == '"' || c == '\'')) {
      quote = c;
    } else if (quote != 0 && c == quote) {
      quote = 0;
    } else {
      words.back() += c;
    }
  }
  return words;
}

Words ResponseFiles::expand(Words words, const std::string& folder) {
  if (std::ranges::none_of(words, [](const std::string& word) { return word.starts_with('@'); }))
    return words;
  Words expanded;
  words_left_ = max_command_words;
  append(expanded, words, folder, 0);
  return expanded;
}

void ResponseFiles::append(Words& into, const Words& words, const std::string& folder, int depth) {
  for (const std::string& word : words) {
    if (words_left_-- == 0) {
      throw Error({}, fmt::format("a compile command has more than the limit of {} words", max_command_words),
                  "check its response files, the words that start with @");
    }
    const std::string path = word.starts_with('@') ? joined(folder, word.substr(1)) : "";
    // A module map names compiled modules, which only the build's own compiler can load.
    if (path.ends_with(".modmap")) continue;
    std::error_code ignored;
    if (path.empty() || (!read_.contains(path) && !fs::is_regular_file(path, ignored))) {
      into.push_back(word);
      continue;
    }
    if (depth == max_response_depth) {
      throw Error({path}, fmt::format("response files are nested deeper than the limit of {}", depth),
                  "check whether this one names itself");
    }
    if (!read_.contains(path)) read_[path] = split_words(read_text(path, max_response_bytes));
    append(into, read_[path], folder, depth + 1);
  }
}

}  // namespace mb::sources
