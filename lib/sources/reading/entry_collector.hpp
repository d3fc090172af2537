#pragma once

// Collects the entries, warnings and errors of each marked file, and reports a record that differs between
// two commands.

#include <map>
#include <set>

#include "model/entry.hpp"
#include "sources/reading/resolver.hpp"

namespace mb::sources {

class EntryCollector {
 public:
  explicit EntryCollector(ScanContext& scan_context) : scan_context_(scan_context) {}

  /// Takes the entries and warnings of a file, or its errors.
  void take(const SourceFile& file, const FileOutcome& outcome);

  /// These marked files have been read, or have failed.
  FileSet answered;
  /// These marked files belong to another shard.
  FileSet left_out;
  /// `errors` are in the scanned set. `outside_errors` are outside it, and are reported only if a record is
  /// then missing.
  std::set<Diagnostic> errors;
  std::set<Diagnostic> outside_errors;
  std::set<Diagnostic> warnings;

  /// Returns the entries so far that are in the scanned set, or that one in it refers to.
  std::vector<Entry> entries();
  /// Returns the final entries, and reports each record that differs from one command to another.
  std::vector<Entry> take_entries();

 private:
  void parse_texts();
  std::vector<Entry> counted(std::vector<Entry> entries) const;
  void check_agreement(const std::vector<Entry>& entries);

  struct Text {
    std::string command;
    HeaderFacts header;
    bool parsed = false;
  };

  ScanContext& scan_context_;
  /// The key is a file and the text of its entries, so that what many units repeat is parsed once.
  std::map<std::pair<std::string, std::string>, Text> texts_;
  std::vector<Entry> parsed_;
  std::set<std::string> inside_names_;
};

}  // namespace mb::sources
