#pragma once

// An outline knows no macros, so it misreads `struct Box sealed {` and `using NAMED(Key) = int;`. This tells
// where that may have happened.

#include "sources/graph/marks.hpp"

namespace mb::sources {

class Disguises {
 public:
  Disguises(const MacroTable& macros, const IncludeGraph& graph);

  /// The other names that the declaration may have, wherever the macros that disguise it are defined.
  NameSet guesses_for(const Declaration& found) const;
  /// Whether one of those macros comes from a command, from the file, or from what it includes.
  bool is_disguised(const SourceFile& file, const Declaration& found);

 private:
  std::vector<Definition> disguising(const Declaration& found) const;
  const FileSet& included_by(const SourceFile& file);

  const MacroTable& macros_;
  const IncludeGraph& graph_;
  Names punctuating_;
  std::unordered_map<const SourceFile*, FileSet> included_;
};

}  // namespace mb::sources
