#pragma once

// A reading is the result of parsing a marked file in one unit. Its scope is everything that it depends on:
// the declarations that the records use, and the macros, flags and includes that can change them. The scope
// gives any unit a signature, which hashes what those are in that unit. Units with equal signatures need only
// one reading.

#include <memory>

#include "sources/comparison/consulted_macros.hpp"
#include "sources/graph/reach.hpp"
#include "sources/scan_context.hpp"

namespace mb::sources {

/// The caches that the scopes of one scan share.
class ScopeContext {
 public:
  explicit ScopeContext(ScanContext& scan_context)
      : scan_context(scan_context), ancestors(scan_context.graph), shared_{scan_context.macros} {}

  /// Only the values of the last unit are cached, so callers should finish one unit before the next.
  MacroValues& values_in(const TranslationUnit& includer);
  /// Records what Clang skipped in a unit. Signatures from before and after this call must not be compared.
  void note_skipped(const TranslationUnit& includer,
                    const std::map<std::string, std::vector<SkippedRuns>>& skipped);
  /// Returns what the file may include under these flags, with their forced includes.
  const IncludeClosure& closure_of(const SourceFile& file, const CompileSetup& setup) {
    return closure_of(FileList{&file}, setup);
  }
  const IncludeClosure& closure_of(const FileList& files, const CompileSetup& setup);

  ScanContext& scan_context;
  Ancestors ancestors;

 private:
  ValueContext shared_;
  TranslationUnit last_includer_;
  std::unique_ptr<MacroValues> values_;
  std::map<std::pair<const HeaderSearch*, FileList>, IncludeClosure> closures_;
};

class ReadingScope {
 public:
  /// `origin` is the unit that gave the reading, and `nesting` is the file's Reached::nesting in that unit.
  ReadingScope(ScopeContext& context, const SourceFile& file, const FileReading& reading,
               TranslationUnit origin, Hash nesting = 0);
  ReadingScope(const ReadingScope&) = delete;
  ReadingScope& operator=(const ReadingScope&) = delete;

  /// Two units with the same signature give the same tokens for all the declarations that the records use.
  Hash signature(const TranslationUnit& includer, Hash its_nesting);
  const ConsultedMacros& consulted(const CompileSetup& setup) { return *under(setup).consulted; }

  const SourceFile& file;
  const TranslationUnit origin;
  const Hash nesting;
  TokenQuery query;
  /// These files declare something that the records use, though the marked file does not include them.
  FileList borrowed;

 private:
  struct UnderSetup {
    const ConsultedMacros* consulted = nullptr;
    /// This hashes the flags that matter, and the file that each include resolves to.
    Hash flags = 0;
  };
  const UnderSetup& under(const CompileSetup& setup);
  void add_nested_files(const SourceFile& outer, const UsedRange& range);

  ScopeContext& context_;
  std::vector<UsedText> used_;
  /// The key is the hash of the closure, because many search paths give the same one.
  std::map<Hash, ConsultedMacros> by_closure_;
  std::map<const CompileSetup*, UnderSetup> by_setup_;
};

}  // namespace mb::sources
