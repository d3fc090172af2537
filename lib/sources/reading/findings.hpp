#pragma once

// What the units of a scan have said, and the entries that it comes to.

#include <map>
#include <set>

#include "model/entry.hpp"
#include "sources/reading/resolver.hpp"

namespace mb::sources {

class Findings {
 public:
  explicit Findings(ScanContext& scan_context) : scan_context_(scan_context) {}

  /// Takes the entries and warnings of a file, or its errors.
  void take(const SourceFile& file, const Outcome& outcome);

  /// The marked files that have been read, or have failed.
  FileSet answered;
  /// Those of another shard.
  FileSet left_out;
  /// Errors in the scanned set; and outside it, which count only if a record is then missing.
  std::set<Diagnostic> errors;
  std::set<Diagnostic> outside_errors;
  std::set<Diagnostic> warnings;

  /// Those that count, so far.
  std::vector<Entry> entries();
  /// The same for the last time. It reports each record that differs from one command to another.
  std::vector<Entry> take_entries();

 private:
  void parse_texts();
  std::vector<Entry> counted(std::vector<Entry> entries) const;
  void check_agreement(const std::vector<Entry>& entries);

  struct Text {
    std::string command;
    bool parsed = false;
  };

  ScanContext& scan_context_;
  /// By file and text, so that what many units repeat is parsed once.
  std::map<std::pair<std::string, std::string>, Text> texts_;
  std::vector<Entry> parsed_;
  std::set<std::string> inside_names_;
};

}  // namespace mb::sources
