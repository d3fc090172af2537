#pragma once

// Finds the macros that can affect a reading.
//
// The search starts from the identifiers in the declarations that the records use. It adds those of the `#if`
// conditions around the declarations and around the includes that lead to them. Then it follows each macro to
// its replacement text and to the conditions around its definition.

#include "sources/comparison/macro_values.hpp"

namespace mb::sources {

/// Caches the result of ancestors_of for single files.
class Ancestors {
 public:
  explicit Ancestors(const IncludeGraph& graph) : graph_(graph) {}

  /// The result is valid until more files are loaded.
  const FileSet& of(const SourceFile& file);

 private:
  const IncludeGraph& graph_;
  std::size_t edge_count_ = 0;
  std::unordered_map<const SourceFile*, FileSet> known_;
};

struct ConsultedMacros {
  /// These are all the identifiers found that are a macro anywhere, so that a flag which sets one counts.
  Hashes names;
  /// At these places a macro's value may depend on a unit's order of includes, because several files define
  /// it, or a file that the place does not include.
  std::vector<std::pair<Hash, FilePosition>> contested;
  /// The project's own conditions test these macros, which belong to no library or compiler.
  Hashes tested;
  /// These are the macros of `tested` that a condition tests in, or directly around, the used declarations.
  Hashes switches;
  /// These library headers define an identifier of the project's text, but the marked file does not include
  /// them.
  FileList other_libraries;
  /// These are the headers of `other_libraries` that define a macro which is tested in, or directly around,
  /// that text.
  FileList tested_libraries;
  /// This hashes what each `__has_include` beside those conditions finds.
  Hash probes = 0;
};

struct UsedText {
  const SourceFile* file = nullptr;
  const UsedRange* range = nullptr;
};

/// `closure` is what the marked file may include under this search path, with the forced includes.
ConsultedMacros find_consulted_macros(const SourceFile& marked, const std::vector<UsedText>& used,
                                      const IncludeClosure& closure, HeaderSearch& header_search,
                                      const MacroTable& macros, Ancestors& ancestors);

}  // namespace mb::sources
