#pragma once

// A generated header cannot include a source file, and a declaration of its class could clash with another
// source's names. So such a class is known by the name that the compiler prints for it.

#include <cstddef>
#include <string_view>

namespace mb::rows::detail {

constexpr bool is_name_digit(char c) { return c >= '0' && c <= '9'; }

constexpr bool is_in_word(char c) {
  return c == '_' || is_name_digit(c) || (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c & 0x80) != 0;
}

/// Takes a word or a sign from the start of a type's name, in the one form that stands for all its spellings.
constexpr std::string_view take_word(std::string_view& name) {
  std::size_t length = 1;
  while (is_in_word(name[0]) && length < name.size() && is_in_word(name[length])) ++length;
  std::string_view word = name.substr(0, length);
  name.remove_prefix(length);
  while (is_name_digit(word[0]) && !is_name_digit(word.back())) word.remove_suffix(1);
  if (word.starts_with("basic_string") && name.starts_with("<char>")) {
    word.remove_prefix(std::string_view("basic_").size());
    name.remove_prefix(std::string_view("<char>").size());
  }
  return word;
}

/// Hashes a type's name, less all that GCC and Clang print in different ways.
constexpr unsigned long long hash_type_name(std::string_view name) {
  unsigned long long hash = 0;
  // GCC writes `long unsigned int` for Clang's `unsigned long`, so the place of that word cannot count.
  unsigned long long unsigned_words = 0;
  while (!name.empty()) {
    const std::string_view word = take_word(name);
    if (word == "unsigned") ++unsigned_words;
    if (word == "unsigned" || word == "int" || word == "anonymous" || word == "namespace" || word == "mb" ||
        word.starts_with("__") || word.find_first_of(" :(){}") == 0)
      continue;
    for (const char c : word) hash = (hash ^ static_cast<unsigned char>(c)) * 0x100000001b3;
    hash *= 31;
  }
  return hash + unsigned_words;
}

template <class T>
constexpr auto hash_own_name() {
  const std::string_view function = __PRETTY_FUNCTION__;
  const std::size_t start = function.find("T = ") + 4;
  return hash_type_name(function.substr(start, function.size() - start - 1));
}

template <class T>
inline constexpr unsigned long long own_name = hash_own_name<T>();

/// Where several sources have a class of one name, `source` must also end with `file`.
template <class T>
constexpr bool is_named(std::string_view name, std::string_view source = {}, std::string_view file = {}) {
  if (own_name<T> != hash_type_name(name) || !source.ends_with(file)) return false;
  return source.size() == file.size() || source[source.size() - file.size() - 1] == '/';
}

}  // namespace mb::rows::detail
