#pragma once

// Most of the time to parse a marked header goes to what it includes, which changes less often. Those
// includes are precompiled once for all the marked files that are read under the same flags.

#include "sources/reading/parser.hpp"

namespace mb::sources {

struct Preamble {
  /// Empty when there is none.
  std::string path;
  /// What it includes after the forced files, which are a part of it too.
  FileList roots;
  /// As UnitReply has them, the files in it that no outline led to.
  std::map<std::string, std::string> unforeseen_files;
};

/// There is none when it would not pay, or does not compile. `sharers` counts the files about to be parsed.
Preamble prepare_preamble(const FileList& marked, const Setup& setup, std::size_t sharers, Survey& survey,
                          Parser& parser);

}  // namespace mb::sources
