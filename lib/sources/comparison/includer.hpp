#pragma once

#include <string>

#include "sources/graph/include_graph.hpp"

namespace mb::sources {

/// A translation unit that may include marked files: a compile command, or one that mb makes up.
struct Includer {
  const Setup* setup = nullptr;
  /// What it includes after the forced files. For a command, that is its source.
  FileList roots;
  /// The command whose flags it has, for messages.
  std::string command;
  /// The source as its command names it; empty for a unit that mb makes up.
  std::string main_file;
  /// Text that such a unit starts with.
  std::string prelude;

  /// Null ones are forced files that are missing.
  FileList all_roots() const {
    FileList all = setup->forced;
    all.insert(all.end(), roots.begin(), roots.end());
    return all;
  }
};

}  // namespace mb::sources
