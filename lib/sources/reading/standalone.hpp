#pragma once

// Reads marked files alone, with no source around them. Many share a unit, behind a precompiled preamble. A
// file that its neighbours there may have affected is read again by itself, so each reading has its own place
// in the cache.

#include "sources/comparison/compare.hpp"

namespace mb::sources {

struct StandaloneReading {
  /// The unit's last root is the marked file, and only a prefix header may come before that.
  TranslationUnit unit;
  /// The reply has no reading of the file if Clang crashed, or stopped before it got there.
  UnitReply reply;
};

void read_standalone(std::vector<StandaloneReading>& readings, ScopeContext& context, Parser& parser);

}  // namespace mb::sources
