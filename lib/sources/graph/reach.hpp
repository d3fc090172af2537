#pragma once

// Finds the marked files that a unit may include, by walking the include graph from its roots.

#include "sources/graph/include_graph.hpp"

namespace mb::sources {

/// A marked file that a unit may include.
struct Reached {
  const SourceFile* file = nullptr;
  /// The unit includes the file outside all conditions.
  bool is_sure = false;
  /// This hashes the includes on the way that are inside a namespace or a class. It is zero if there are
  /// none.
  Hash nesting = 0;
};

std::vector<Reached> reach_of(HeaderSearch& header_search, const FileList& roots);

}  // namespace mb::sources
