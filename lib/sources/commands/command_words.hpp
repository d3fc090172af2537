#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace mb::sources {

using Words = std::vector<std::string>;

/// Splits a command or a response file as a POSIX shell would, expanding nothing.
Words split_words(std::string_view text);

/// Puts the words of each `@file` in its place. Many commands share one file, which is read once.
class ResponseFiles {
 public:
  /// A file that is not there stays as its `@file` word. Throws past the limits on nesting and size.
  Words expand(Words words, const std::string& folder);

 private:
  void append(Words& into, const Words& words, const std::string& folder, int depth);

  std::map<std::string, Words> read_;
  std::size_t words_left_ = 0;
};

}  // namespace mb::sources
