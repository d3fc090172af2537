#pragma once

// One made-up unit for each set of flags, which includes all the marked files that are in question under
// them. Where it has the signature of another unit, Clang can preprocess it in that one's place, and so
// answer for many files at once.

#include "sources/comparison/reading_scope.hpp"

namespace mb::sources {

class StandIns {
 public:
  explicit StandIns(ScopeContext& context) : context_(context) {}

  /// All are added before any is used.
  void add(const ReadingScope& scope, const Setup& setup);
  /// The unit itself, unless a stand-in makes the same tokens for this scope.
  const Includer* in_place_of(const Includer& unit, ReadingScope& scope);

 private:
  ScopeContext& context_;
  std::map<const Setup*, Includer> units_;
};

}  // namespace mb::sources
