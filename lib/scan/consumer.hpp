#pragma once

// Turns one translation unit's AST into provisional entries, all or nothing, for the plugin.

#include <functional>
#include <memory>
#include <vector>

#include "mb/diagnostic.hpp"
#include "model/entry.hpp"
#include "support/files.hpp"

namespace clang {
class ASTConsumer;
class CompilerInstance;
}  // namespace clang

namespace mb::scan {

struct UnitResult {
  /// There are no entries unless `complete` is set.
  std::vector<Entry> entries;
  /// These are mb's own diagnostics. Clang's go to the compiler's DiagnosticConsumer as usual.
  std::vector<Diagnostic> diagnostics;
  /// Neither Clang nor mb found an error.
  bool complete = false;
};

struct UnitOptions {
  /// The root is canonical. A file below it is named relative to it, and any other by its absolute path.
  fs::path root;
  /// Also finds the records of a precompiled header, at the price of loading its declarations.
  bool search_precompiled = false;
};

/// For FrontendAction::CreateASTConsumer. It takes the preprocessor's token watcher, and calls `deliver`
/// once, at the end of the unit. Linking this function also registers the `mb::` attributes with Clang.
/// Function bodies may be skipped, and units may be parsed on several threads at once.
std::unique_ptr<clang::ASTConsumer> make_entry_consumer(clang::CompilerInstance& compiler,
                                                        UnitOptions options,
                                                        std::function<void(UnitResult)> deliver);

}  // namespace mb::scan
