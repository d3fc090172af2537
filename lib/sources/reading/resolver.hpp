#pragma once

// Finds every meaning that some units give to some marked files, with as few parses as it can.
//
// Each file is read alone, under the flags of one of its units. That reading stands for every unit that makes
// the same tokens of what the records use. While units are left over, the file is read again for one of them:
// alone, if only its flags differ, and otherwise in that unit itself.

#include "sources/reading/real_units.hpp"

namespace mb::sources {

/// A marked file, and the units that may include it.
struct MarkedFile {
  const SourceFile* file = nullptr;
  std::vector<Inclusion> inclusions;
  /// It is known not to parse alone.
  bool needs_includer = false;
};

/// The entries of one file, as one unit gave them.
struct Accepted {
  std::string path;
  std::string entries;
  std::vector<Diagnostic> warnings;
  std::string command;
};

struct Outcome {
  /// Empty when no unit includes the file, or on a failure.
  std::vector<Accepted> accepted;
  std::vector<Diagnostic> errors;
  /// Clang was content, so any errors are in the attributes.
  bool parsed = false;
  /// A real unit gave one of the readings.
  bool is_confirmed = false;
  /// As FileReading and ConsultedMacros have them.
  Words undeclared;
  Names tested;

  bool is_answered() const { return !accepted.empty() || !errors.empty(); }
};

/// One outcome for each subject. `on_answer` is told of each file once all its units are accounted for.
std::vector<Outcome> resolve(const std::vector<MarkedFile>& subjects, ScopeContext& context, Parser& parser,
                             RealUnits& real_units, const std::function<void(const SourceFile&)>& on_answer);

/// What a reply says of the file, and of any file that holds a record though its text shows no mark.
std::vector<Accepted> accepted_from(const UnitReply& reply, const SourceFile& file,
                                    const std::string& command, SourceFiles& files);

}  // namespace mb::sources
