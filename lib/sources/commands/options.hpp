#pragma once

// Groups the words of a command into options and their values, by Clang's own table of options. The table is
// compiled in, as loading Clang takes longer than a whole run in which nothing has changed.

#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace mb::sources {

/// The program that a command's words are meant for: a driver like GCC's, one like cl, or the front end
/// behind `-Xclang` and `-Wp,`.
enum class DriverMode { gcc, cl, front_end };

/// One option with its value. The members point into the words that it was read from.
struct Argument {
  /// This is the option's canonical spelling, such as `-D` for `/D` and `--define-macro=`. It is empty for an
  /// input file, and for an option that Clang does not know.
  std::string_view option;
  /// If the option has several values, this is the last.
  std::string_view value;
  /// These are the option's words as they were written.
  std::span<const std::string> words;
};

std::vector<Argument> parse_arguments(std::span<const std::string> words, DriverMode mode);

}  // namespace mb::sources
