#pragma once

// The parts that read marked files in one scan.

#include "sources/reading/findings.hpp"

namespace mb::sources {

struct Reader {
  explicit Reader(ScanContext& scan_context)
      : scan_context(scan_context),
        context(scan_context),
        parser(scan_context),
        real_units(context, parser),
        findings(scan_context) {}

  /// Counts each file once on the progress line.
  std::vector<Outcome> resolve(const std::vector<MarkedFile>& subjects) {
    return sources::resolve(subjects, context, parser, real_units, [this](const SourceFile& file) {
      if (counted.erase(&file) > 0) scan_context.progress.advance();
    });
  }

  ScanContext& scan_context;
  ScopeContext context;
  Parser parser;
  RealUnits real_units;
  Findings findings;
  /// Those for files that no command includes. RealUnits knows them by their addresses.
  std::deque<Includer> made_up_units;
  /// The files of the progress line's total that are still to be read.
  std::set<const SourceFile*> counted;
};

}  // namespace mb::sources
