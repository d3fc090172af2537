#pragma once

// Finds what a marked file can borrow when no compile command includes it: the flags of nearby commands, and
// headers to include before it.

#include "sources/scan_context.hpp"

namespace mb::sources {

struct BorrowedCommand {
  const CompileSetup* setup = nullptr;
  std::string command;
  std::size_t nearness = 0;
};

/// Returns a command for each set of flags under which the file's includes are found, the nearest first.
/// There is always at least one.
std::vector<BorrowedCommand> nearest_commands(const SourceFile& file, ScanContext& scan_context);

/// Returns, for each of the names, the one header of the project that seems to define it.
FileList headers_that_define(const Words& names, ScanContext& scan_context);

/// Returns a few files that include this one, though no command reaches them either.
FileList includers_of(const SourceFile& file, const CompileSetup& setup, ScanContext& scan_context);

}  // namespace mb::sources
