#pragma once

// Estimates a macro's value at a place in a unit, without preprocessing, as a hash of the flags, directives
// and conditions that decide it. If two units have equal hashes, they give the macro the same definition
// there. Different hashes prove nothing, and Clang's preprocessor must then decide. A library's header counts
// only if the project both includes it by name and tests the macro.

#include <map>

#include "sources/comparison/include_order.hpp"
#include "sources/comparison/skipped_code.hpp"
#include "sources/graph/macro_table.hpp"

namespace mb::sources {

struct FilePosition {
  const SourceFile* file = nullptr;
  Position position = 0;
};

/// The state that the units of one scan share.
struct ValueContext {
  const MacroTable& macros;
  /// An IncludeOrder enters these library headers, because they include files of the project.
  FileSet entered_libraries;
  SkippedCode skipped;
  /// This maps each file to the macros that its conditions depend on.
  std::unordered_map<const SourceFile*, Hashes> inputs;
};

class MacroValues {
 public:
  MacroValues(const TranslationUnit& includer, ValueContext& context);

  /// Records which parts of a file Clang skipped in this unit.
  void note_skipped(const SourceFile& file, const std::vector<SkippedRuns>& passes);

  /// `leading` holds the files that may include the file of `place`. Returns zero if the unit never gets
  /// there.
  Hash value_at(Hash macro, FilePosition place, const FileSet& leading);
  /// Returns a hash of the conditions under which the unit enters the file: zero if it never does, and one if
  /// it always does.
  Hash conditions_of(const SourceFile& file);
  /// Whether the unit includes the library's header, or one that may lead to it, before the end of `file`.
  Hash presence_of(const SourceFile& library, const FileSet& leading, const SourceFile& file) const;

  const IncludeOrder include_order;

 private:
  Hash value_in_library(Hash macro, const SourceFile& file, const FileSet& leading);
  /// If `ignored` is given, the hash leaves out what that file and the libraries do to the macro.
  Hash value(Hash macro, Time time, const SourceFile* ignored = nullptr);
  /// Returns a hash of the visited file, and of the values that the macros which it tests have on entry.
  Hash inputs_of(VisitId visit);
  bool is_skipped(VisitId visit, Position position);
  Hash expanded_values(const Hashes& words, Time time);
  /// Both overloads return zero when there is no condition.
  Hash condition(VisitId visit);
  Hash condition(VisitId visit, BranchId branch);

  const TranslationUnit& includer_;
  ValueContext& context_;
  const MacroTable& macros_;
  std::map<VisitId, Hash> inputs_;
  std::map<std::pair<VisitId, BranchId>, Hash> conditions_;
  int depth_ = 0;
};

/// Returns a hash of the files that this file's `__has_include` tests find.
Hash probed_by(const SourceFile& file, HeaderSearch& header_search);

}  // namespace mb::sources
