#pragma once

// What surrounds a marked file in a unit.

#include "sources/graph/subject.hpp"

namespace mb::sources {

/// The marked files that a unit includes.
struct Reach {
  FileList possible;
  FileSet sure;
  /// It enters a file with no include guard twice, on the way to one of them.
  bool repeats = false;
  /// It may include anything.
  bool opaque = false;
};

Reach reach_of(const Job& job);

/// Whether the subject means the same in a unit that includes `roots`, in this order, as it does alone.
bool is_undisturbed(Subject& subject, View& view, const FileList& roots);

struct Context {
  /// Equal for two jobs in which the subject means the same, so that parsing one answers for both.
  std::string key;
  /// The files that may change its meaning there.
  FileList influencers;
};

/// Unless the file `parses_alone`, all that comes before it counts.
Context context_of(Subjects& subjects, const SourceFile& file, const Job& job, bool parses_alone);

}  // namespace mb::sources
