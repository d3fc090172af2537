#pragma once

// The value of a macro at a place in a unit, as a hash of the flags, directives and conditions that decide
// it. Two units with equal hashes give the macro one definition there. Different hashes prove nothing:
// Clang's preprocessor has the last word on those. A library's header counts only where the project both
// includes it by name and tests the macro.

#include <map>

#include "sources/comparison/skipped_code.hpp"
#include "sources/comparison/timeline.hpp"
#include "sources/graph/macro_table.hpp"

namespace mb::sources {

struct Place {
  const SourceFile* file = nullptr;
  Position position = 0;
};

/// What the units of one scan share.
struct ValueContext {
  const MacroTable& macros;
  /// The library headers that a timeline enters, as they lead back to the project.
  FileSet entered_libraries;
  SkippedCode skipped;
  /// For each file, the macros that its conditions depend on.
  std::unordered_map<const SourceFile*, Names> inputs;
};

class MacroValues {
 public:
  MacroValues(const Includer& includer, ValueContext& context);

  /// Takes in what Clang skipped of a file in this unit.
  void note_skipped(const SourceFile& file, const std::vector<SkippedRuns>& passes);

  /// `leading` holds the files that may include that of the place. Zero when the unit never comes there.
  Name value_at(Name macro, Place place, const FileSet& leading);
  /// The conditions under which the unit enters the file. Zero when it never does, and one when it surely
  /// does.
  Name conditions_of(const SourceFile& file);
  /// Whether the unit names the library's header before it is done with `file`, or one that may lead to it.
  Name presence_of(const SourceFile& library, const FileSet& leading, const SourceFile& file) const;

  const IncludeOrder timeline;

 private:
  Name value_in_library(Name macro, const SourceFile& file, const FileSet& leading);
  /// With an `ignored` file, it leaves out what that file and the libraries do to the macro.
  Name value(Name macro, Time time, const SourceFile* ignored = nullptr);
  /// A hash of the file, and of what the flags and other files make of the macros that it tests.
  Name inputs_of(VisitId visit);
  bool is_skipped(VisitId visit, Position position);
  Name expanded_values(const Names& words, Time time);
  /// Both give zero for no condition.
  Name condition(VisitId visit);
  Name condition(VisitId visit, BranchId branch);

  const Includer& includer_;
  ValueContext& context_;
  const MacroTable& macros_;
  std::map<VisitId, Name> inputs_;
  std::map<std::pair<VisitId, BranchId>, Name> conditions_;
  int depth_ = 0;
};

/// A hash of the files that the `__has_include`s of this one find.
Name probed_by(const SourceFile& file, View& view);

}  // namespace mb::sources
