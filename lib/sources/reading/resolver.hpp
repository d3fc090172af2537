#pragma once

// Finds every distinct set of records that the units give to each marked file, with as few parses as it can.
//
// Each file is first read alone, under the flags of one of its units. That reading holds for every unit that
// gives the same tokens for the declarations that the records use. While units are left over, the file is
// read again for one of them: alone, if only the unit's flags differ, and otherwise in that unit itself.

#include "model/declaration.hpp"
#include "sources/reading/real_units.hpp"

namespace mb::sources {

/// A marked file, and the units that may include it.
struct MarkedFile {
  const SourceFile* file = nullptr;
  std::vector<Inclusion> inclusions;
  /// The file is known not to parse alone.
  bool needs_includer = false;
};

/// The entries of one file, as one unit gave them.
struct FileEntries {
  std::string path;
  std::string entries;
  std::vector<Diagnostic> warnings;
  std::string command;
};

struct FileOutcome {
  /// This is empty when no unit includes the file, or on a failure.
  std::vector<FileEntries> accepted;
  std::vector<Diagnostic> errors;
  /// Clang found no error, so any errors are in the attributes.
  bool parsed = false;
  /// A real unit gave one of the readings.
  bool is_confirmed = false;
  /// These are copied from FileReading::undeclared and ConsultedMacros::tested.
  Words undeclared;
  Hashes tested;
  HeaderFacts header;

  bool is_answered() const { return !accepted.empty() || !errors.empty(); }
};

/// Returns one outcome for each marked file. `on_answer` is called for a file once all its units are covered.
std::vector<FileOutcome> resolve(const std::vector<MarkedFile>& marked_files, ScopeContext& context,
                                 Parser& parser, RealUnits& real_units,
                                 const std::function<void(const SourceFile&)>& on_answer);

/// Returns the entries that a reply has for the file, and for any file that holds a record though its text
/// shows no mark.
std::vector<FileEntries> accepted_from(const UnitReply& reply, const SourceFile& file,
                                       const std::string& command, SourceFiles& files);

}  // namespace mb::sources
