#include "sources/comparison/proxy_units.hpp"

namespace mb::sources {
namespace {

bool can_share(const ReadingScope& scope) {
  const TranslationUnit& origin = scope.origin;
  return origin.main_file.empty() && origin.prelude.empty() && scope.nesting == 0 &&
         scope.file.is_guarded() && origin.roots.back() == &scope.file;
}

}  // namespace

void ProxyUnits::add(const ReadingScope& scope, const CompileSetup& setup) {
  if (!can_share(scope)) return;
  FileList& roots = units_.try_emplace(&setup, TranslationUnit{&setup}).first->second.roots;
  for (const SourceFile* root : scope.origin.roots) {
    if (std::ranges::count(roots, root) == 0) roots.push_back(root);
  }
}

const TranslationUnit* ProxyUnits::in_place_of(const TranslationUnit& unit, ReadingScope& scope) {
  if (!can_share(scope)) return &unit;
  const TranslationUnit& proxy = units_.at(unit.setup);
  // A signature does not show the macros that the other files' libraries bring.
  const FileSet& present = context_.closure_of(proxy.roots, *unit.setup).set;
  const FileSet& own = context_.closure_of(scope.origin.roots, *unit.setup).set;
  const bool is_disturbed = std::ranges::any_of(
      scope.consulted(*unit.setup).other_libraries,
      [&](const SourceFile* library) { return present.contains(library) && !own.contains(library); });
  return !is_disturbed && scope.signature(proxy, 0) == scope.signature(unit, 0) ? &proxy : &unit;
}

}  // namespace mb::sources
