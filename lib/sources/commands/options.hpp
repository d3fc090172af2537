#pragma once

// Groups the words of a command into options and their values, by Clang's own table of options. The table is
// compiled in, as loading Clang takes longer than a whole run in which nothing has changed.

#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace mb::sources {

/// Who reads the words: a driver like GCC's, one like cl, or the front end behind `-Xclang` and `-Wp,`.
enum class DriverMode { gcc, cl, front_end };

/// Its parts point into the words that it was read from.
struct Argument {
  /// The option that its spelling stands for, as `-D` for `/D` and `--define-macro=`. Empty for an input
  /// file, or an option that Clang does not know.
  std::string_view option;
  /// The last, where it has several.
  std::string_view value;
  /// As they were written.
  std::span<const std::string> words;
};

std::vector<Argument> parse_arguments(std::span<const std::string> words, DriverMode mode);

}  // namespace mb::sources
