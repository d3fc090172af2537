#pragma once

// A translation unit as a scan sees it: flags, and the files that it starts from.

#include <string>

#include "sources/graph/include_graph.hpp"

namespace mb::sources {

/// A unit is either a real compile command, or a synthetic one that mb builds around marked files.
struct TranslationUnit {
  const CompileSetup* setup = nullptr;
  /// The unit includes these files after the forced includes. A real unit has only its source here.
  FileList roots;
  /// This is the command that the flags come from, for messages.
  std::string command;
  /// This is the source as its command names it. It is empty for a synthetic unit.
  std::string main_file;
  /// A synthetic unit starts with this text.
  std::string prelude;

  /// Returns the forced includes and then the roots. A forced include that is missing is null.
  FileList all_roots() const {
    FileList all = setup->forced;
    all.insert(all.end(), roots.begin(), roots.end());
    return all;
  }
};

}  // namespace mb::sources
