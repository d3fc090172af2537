#pragma once

// What a marked file may borrow when no compile command includes it: flags, and headers to come before it.

#include "sources/scan_context.hpp"

namespace mb::sources {

struct BorrowedCommand {
  const Setup* setup = nullptr;
  std::string command;
  std::size_t nearness = 0;
};

/// One for each set of flags under which the file's includes are found, the nearest first. There is at least
/// one.
std::vector<BorrowedCommand> lenders_for(const SourceFile& file, ScanContext& scan_context);

/// For each of the names, the one header of the project that seems to define it.
FileList headers_that_define(const Words& names, ScanContext& scan_context);

/// A few files that include it, though no command reaches them either.
FileList includers_of(const SourceFile& file, const Setup& setup, ScanContext& scan_context);

}  // namespace mb::sources
