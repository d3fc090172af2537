#pragma once

// Decides whether a reading of a marked file also holds for the other units that include the file.
//
// The units are grouped by ReadingScope::signature. A group with the signature of the unit that gave the
// reading matches at once. Of every other group, Clang preprocesses one unit, and the tokens of the
// declarations that the records use are compared with the reading's.

#include "sources/comparison/reading_scope.hpp"
#include "sources/reading/parser.hpp"

namespace mb::sources {

enum class UnitMatch {
  /// The unit gives the marked file the same tokens, if it includes the file at all.
  same,
  /// The unit does not include the file.
  absent,
  different
};

/// One reading to check against one unit, and the result.
struct Comparison {
  ReadingScope* scope = nullptr;
  const TranslationUnit* includer = nullptr;
  Reached reached;
  /// Clang must preprocess the unit even if the signatures are equal.
  bool must_preprocess = false;

  UnitMatch match = UnitMatch::different;
  /// The unit is known to include the file, and not merely able to.
  bool is_entered = false;
};

void compare(std::vector<Comparison>& comparisons, ScopeContext& context, Parser& parser);

}  // namespace mb::sources
