#pragma once

// Saves runs of the preprocessor. For each set of flags there is one synthetic proxy unit, which includes all
// the marked files that are being compared under them. If the proxy has the same signature as a real unit,
// Clang preprocesses the proxy instead, and that one run answers for many files.

#include "sources/comparison/reading_scope.hpp"

namespace mb::sources {

class ProxyUnits {
 public:
  explicit ProxyUnits(ScopeContext& context) : context_(context) {}

  /// Every scope must be added before the first call of in_place_of.
  void add(const ReadingScope& scope, const CompileSetup& setup);
  /// Returns the proxy if it gives the same tokens for this scope, and otherwise the unit itself.
  const TranslationUnit* in_place_of(const TranslationUnit& unit, ReadingScope& scope);

 private:
  ScopeContext& context_;
  std::map<const CompileSetup*, TranslationUnit> units_;
};

}  // namespace mb::sources
