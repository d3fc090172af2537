#pragma once

// The macros that a reading consulted. Clang gives the text that the records use; to its words are added
// those of the conditions around it and around the includes that lead to it, and then what each macro expands
// to and is defined under.

#include "sources/comparison/macro_values.hpp"

namespace mb::sources {

/// ancestors_of for single files, worked out once.
class Ancestors {
 public:
  explicit Ancestors(const IncludeGraph& graph) : graph_(graph) {}

  /// It lasts until more files are loaded.
  const FileSet& of(const SourceFile& file);

 private:
  const IncludeGraph& graph_;
  std::size_t edge_count_ = 0;
  std::unordered_map<const SourceFile*, FileSet> known_;
};

struct ConsultedMacros {
  /// Every word that is a macro somewhere, so that a flag which sets it counts.
  Names names;
  /// Where a unit's order of includes may decide one: a file that the place does not include defines it, or
  /// several files do.
  std::vector<std::pair<Name, Place>> contested;
  /// The macros that the project's own conditions test, that are no library's or compiler's.
  Names tested;
  /// Those of them that are tested in or right around the used text.
  Names switches;
  /// Library headers that the marked file does not include, and that define a word of the project's text.
  FileList other_libraries;
  /// Those of them that define a macro which is tested in or right around that text.
  FileList tested_libraries;
  /// A hash of what each `__has_include` beside those conditions finds.
  Name probes = 0;
};

struct UsedText {
  const SourceFile* file = nullptr;
  const UsedRange* range = nullptr;
};

/// `closure` is what the marked file may include under the view, with the forced files.
ConsultedMacros find_consulted_macros(const SourceFile& marked, const std::vector<UsedText>& used,
                                      const Closure& closure, View& view, const MacroTable& macros,
                                      Ancestors& ancestors);

}  // namespace mb::sources
