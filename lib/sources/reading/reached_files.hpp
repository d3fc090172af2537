#pragma once

// Reads the marked files that some compile command may include. By default it leaves the choice of parses to
// resolver.hpp. Under `--exhaustive` it parses every command.

#include <deque>

#include "sources/reading/reader.hpp"

namespace mb::sources {

class ReachedFiles {
 public:
  explicit ReachedFiles(MarkedFileReader& reader);

  /// Reads these files in every distinct way that the commands give them. A file that no command includes
  /// stays unanswered. For a file in `to_confirm`, a standalone reading must be confirmed in a real unit.
  void read(const FileList& targets, const FileSet& to_confirm = {});
  /// Whether some command is sure to include the file.
  bool is_surely_reached(const SourceFile& file) const;

 private:
  std::vector<const TranslationUnit*> units_of_shard(const FileList& targets) const;
  std::vector<FileOutcome> read_everywhere(const FileList& targets,
                                           const std::vector<const TranslationUnit*>& units,
                                           const std::string& reason);
  void confirm(const SourceFile& file, FileOutcome& outcome,
               const std::map<const TranslationUnit*, std::size_t>& wanted_files);

  MarkedFileReader& reader_;
  /// These are the units that may include a marked file; under `--exhaustive`, all the units.
  std::deque<TranslationUnit> units_;
  std::map<const SourceFile*, std::vector<Inclusion>> inclusions_;
  bool has_started_ = false;
};

}  // namespace mb::sources
