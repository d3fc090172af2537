#pragma once

// Turns the text of a compile command into its arguments, expanding response files and configuration files.

#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "sources/cache/stamp.hpp"

namespace mb::sources {

using Words = std::vector<std::string>;

/// Splits a command or a response file as a POSIX shell would, expanding nothing.
Words split_words(std::string_view text);

/// Puts the words of each `@file` in its place. Many commands share one file, which is read once.
class ResponseFiles {
 public:
  /// A file that is not there stays as its `@file` word. Throws past the limits on nesting and size.
  Words expand(Words words, const std::string& folder);
  /// Returns the words of a Clang configuration file, and of the files that it names. A bare name is looked
  /// for in `search`, and any other from `folder`. A missing file gives an `@file` word.
  Words read_config(const std::string& name, const std::string& folder, const Words& search);

  /// This holds the stamp of each file that was looked for, from before it was read.
  std::map<std::string, Stamp> stamps;

 private:
  bool is_there(const std::string& path);
  void append_config(Words& into, const std::string& path, const Words& search, int depth);
  void count_word();
  void append(Words& into, const Words& words, const std::string& folder, int depth);

  std::map<std::string, Words> read_;
  std::map<std::string, Words> configs_;
  std::size_t words_left_ = 0;
};

}  // namespace mb::sources
