#pragma once

// Saves runs of the preprocessor. For each set of flags there is one synthetic proxy unit, which includes all
// the marked files that are being compared under them. If the proxy has the same signature as a real unit,
// Clang preprocesses the proxy instead, and that one run answers for many files.

#include "sources/comparison/reading_scope.hpp"

namespace mb::sources {

class StandIns {
 public:
  explicit StandIns(ScopeContext& context) : context_(context) {}

  /// Every scope must be added before the first call of in_place_of.
  void add(const ReadingScope& scope, const Setup& setup);
  /// Returns the proxy if it gives the same tokens for this scope, and otherwise the unit itself.
  const Includer* in_place_of(const Includer& unit, ReadingScope& scope);

 private:
  ScopeContext& context_;
  std::map<const Setup*, Includer> units_;
};

}  // namespace mb::sources
