#pragma once

#include "sources/graph/include_graph.hpp"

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

}  // namespace mb::sources
