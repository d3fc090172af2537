#include "sources/commands/command_words.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "mb/diagnostic.hpp"
#include "sources/paths.hpp"
#include "support/files.hpp"
#include "support/text.hpp"

namespace mb::sources {
namespace {

constexpr int max_response_depth = 16;
constexpr std::size_t max_response_bytes = std::size_t{16} << 20U;
constexpr std::size_t max_command_words = 1'000'000;

bool is_space(char c) { return c == ' ' || (c >= '\t' && c <= '\r'); }

void check_depth(const std::string& path, int depth) {
  if (depth < max_response_depth) return;
  throw Error({path}, fmt::format("response files are nested deeper than the limit of {}", depth),
              "check whether this one names itself");
}

std::string find_config(const std::string& name, std::string_view folder, const Words& search) {
  if (name.find('/') != std::string::npos) return joined(folder, name);
  std::error_code ignored;
  const auto found = std::ranges::find_if(
      search, [&](const std::string& place) { return fs::is_regular_file(joined(place, name), ignored); });
  return joined(found == search.end() ? folder : *found, name);
}

/// A line that starts with `#` is a comment, and `<CFGDIR>` stands for the file's own folder.
Words split_config(const std::string& path) {
  Words lines = split(read_text(path, max_response_bytes), '\n');
  std::erase_if(lines, [](const std::string& line) { return trim(line).starts_with('#'); });
  Words words = split_words(join(lines, "\n"));
  const std::string folder(folder_of(path));
  for (std::string& word : words)
    word = replace_all(replace_all(word, "<CFGDIR>/", "<CFGDIR>"), "<CFGDIR>", folder + "/");
  return words;
}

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

Words ResponseFiles::read_config(const std::string& name, const std::string& folder, const Words& search) {
  Words words;
  words_left_ = max_command_words;
  append_config(words, find_config(name, folder, search), search, 0);
  return words;
}

void ResponseFiles::append_config(Words& into, const std::string& path, const Words& search, int depth) {
  if (!is_there(path)) {
    into.push_back("@" + path);
    return;
  }
  check_depth(path, depth);
  if (!configs_.contains(path)) configs_[path] = split_config(path);
  constexpr std::string_view nested = "--config=";
  for (const std::string& word : configs_[path]) {
    count_word();
    if (word.starts_with('@')) {
      append_config(into, joined(folder_of(path), word.substr(1)), search, depth + 1);
    } else if (word.starts_with(nested)) {
      append_config(into, find_config(word.substr(nested.size()), folder_of(path), search), search,
                    depth + 1);
    } else {
      into.push_back(word);
    }
  }
}

bool ResponseFiles::is_there(const std::string& path) {
  const auto [known, added] = stamps.try_emplace(path);
  if (added) known->second = stamp_of(path);
  return known->second.is_file;
}

void ResponseFiles::count_word() {
  if (words_left_-- > 0) return;
  throw Error({}, fmt::format("a compile command has more than the limit of {} words", max_command_words),
              "check its response files, the words that start with @");
}

void ResponseFiles::append(Words& into, const Words& words, const std::string& folder, int depth) {
  for (const std::string& word : words) {
    count_word();
    const std::string path = word.starts_with('@') ? joined(folder, word.substr(1)) : "";
    // A module map names compiled modules, which only the build's own compiler can load.
    if (path.ends_with(".modmap")) continue;
    if (path.empty() || !is_there(path)) {
      into.push_back(word);
      continue;
    }
    check_depth(path, depth);
    if (!read_.contains(path)) read_[path] = split_words(read_text(path, max_response_bytes));
    append(into, read_[path], folder, depth + 1);
  }
}

}  // namespace mb::sources
