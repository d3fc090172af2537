#pragma once

// Bundles the objects that read the marked files in one scan.

#include "sources/reading/entry_collector.hpp"

namespace mb::sources {

struct MarkedFileReader {
  explicit MarkedFileReader(ScanContext& scan_context)
      : scan_context(scan_context),
        context(scan_context),
        parser(scan_context),
        real_units(context, parser),
        collector(scan_context) {}

  /// Calls sources::resolve, and counts each file once on the progress line.
  std::vector<FileOutcome> resolve(const std::vector<MarkedFile>& marked_files) {
    return sources::resolve(marked_files, context, parser, real_units, [this](const SourceFile& file) {
      if (counted.erase(&file) > 0) scan_context.progress.advance();
    });
  }

  ScanContext& scan_context;
  ScopeContext context;
  Parser parser;
  RealUnits real_units;
  EntryCollector collector;
  /// These units are for files that no command includes. Their addresses must not change, as RealUnits keeps
  /// them.
  std::deque<TranslationUnit> synthetic_units;
  /// These files count in the progress line's total, and are still to be read.
  std::set<const SourceFile*> counted;
};

}  // namespace mb::sources
