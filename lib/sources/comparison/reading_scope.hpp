#pragma once

// What one reading of a marked file depends on, and a signature of how a unit would answer all of that.

#include <memory>

#include "sources/comparison/consulted_macros.hpp"
#include "sources/graph/reach.hpp"
#include "sources/scan_context.hpp"

namespace mb::sources {

/// What the scopes of one scan share.
class ScopeContext {
 public:
  explicit ScopeContext(ScanContext& scan_context)
      : scan_context(scan_context), ancestors(scan_context.graph), shared_{scan_context.macros} {}

  /// Only those of the last includer are kept, so callers go through includers in order.
  MacroValues& values_in(const Includer& includer);
  /// Takes in what Clang skipped in a unit. Signatures from before and after must not be compared.
  void note_skipped(const Includer& includer, const std::map<std::string, std::vector<SkippedRuns>>& skipped);
  /// What the file may include under these flags, with their forced files.
  const Closure& closure_of(const SourceFile& file, const Setup& setup) {
    return closure_of(FileList{&file}, setup);
  }
  const Closure& closure_of(const FileList& files, const Setup& setup);

  ScanContext& scan_context;
  Ancestors ancestors;

 private:
  ValueContext shared_;
  Includer last_includer_;
  std::unique_ptr<MacroValues> values_;
  std::map<std::pair<const View*, FileList>, Closure> closures_;
};

class ReadingScope {
 public:
  /// `origin` is the unit that gave the reading, and `nesting` is as Reached has it there.
  ReadingScope(ScopeContext& context, const SourceFile& file, const FileReading& reading, Includer origin,
               Name nesting = 0);
  ReadingScope(const ReadingScope&) = delete;
  ReadingScope& operator=(const ReadingScope&) = delete;

  /// Two units with one signature make the same tokens of all that the records use.
  Name signature(const Includer& includer, Name its_nesting);
  const ConsultedMacros& consulted(const Setup& setup) { return *under(setup).consulted; }

  const SourceFile& file;
  const Includer origin;
  const Name nesting;
  TokenQuery query;
  /// The files that declare something which the records use, and that the marked file does not include.
  FileList borrowed;

 private:
  struct UnderSetup {
    const ConsultedMacros* consulted = nullptr;
    /// A hash of the flags that count, and of how each include is resolved.
    Name flags = 0;
  };
  const UnderSetup& under(const Setup& setup);
  void add_nested_files(const SourceFile& outer, const UsedRange& range);

  ScopeContext& context_;
  std::vector<UsedText> used_;
  /// By the hash of the closure, as many search paths give the same.
  std::map<Name, ConsultedMacros> by_closure_;
  std::map<const Setup*, UnderSetup> by_setup_;
};

}  // namespace mb::sources
