#pragma once

// Most of the time to parse a marked header goes to what it includes, which changes less often. Those
// includes are precompiled once for all the marked files that are read under the same flags.

#include "sources/reading/parser.hpp"

namespace mb::sources {

struct Preamble {
  /// The path is empty when there is no preamble.
  std::string path;
  /// The preamble holds the forced includes, and then these files.
  FileList roots;
  /// These files are in the preamble though no outline led to them. The map is like UnitReply::files.
  std::map<std::string, std::string> unforeseen_files;
};

/// `start` is the unit that the marked files are to follow. There is no preamble when it would not pay, or
/// does not compile. `sharers` counts the files about to be parsed.
Preamble prepare_preamble(const TranslationUnit& start, const FileList& marked, std::size_t sharers,
                          ScanContext& scan_context, Parser& parser);

}  // namespace mb::sources
