#pragma once

// Decides for which units a reading stands. Units with the signature of its origin need no more. Of each
// other signature, Clang preprocesses one unit, and the tokens of the used text are compared.

#include "sources/comparison/reading_scope.hpp"
#include "sources/reading/parser.hpp"

namespace mb::sources {

enum class UnitMatch {
  /// The unit makes the same of the marked file, if it includes it at all.
  same,
  /// It does not include the file.
  absent,
  different
};

/// The question whether a reading stands for one unit.
struct Comparison {
  ReadingScope* scope = nullptr;
  const Includer* includer = nullptr;
  Reached reached;
  /// Asks Clang even where the signatures are equal.
  bool is_doubted = false;

  UnitMatch verdict = UnitMatch::different;
  /// The unit is known to include the file, and not merely able to.
  bool is_entered = false;
};

void compare(std::vector<Comparison>& comparisons, ScopeContext& context, Parser& parser);

}  // namespace mb::sources
