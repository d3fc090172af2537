#pragma once

#include "sources/graph/include_graph.hpp"

namespace mb::sources {

/// A marked file that a unit may include.
struct Reached {
  const SourceFile* file = nullptr;
  /// No condition stands in the way.
  bool is_sure = false;
  /// A hash of the includes on the way that stand inside a namespace or a class; zero for none.
  Name nesting = 0;
};

std::vector<Reached> reach_of(View& view, const FileList& roots);

}  // namespace mb::sources
