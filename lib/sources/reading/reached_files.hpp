#pragma once

// Reads marked files as the compile commands include them.

#include <deque>

#include "sources/reading/reader.hpp"

namespace mb::sources {

class ReachedFiles {
 public:
  explicit ReachedFiles(Reader& reader);

  /// Finds every meaning that any command gives to these files. Those that none includes stay unanswered.
  /// Of the `doubted` ones, a reading alone must be borne out by a real unit.
  void read(const FileList& targets, const FileSet& doubted = {});
  /// Whether some command is sure to include the file.
  bool is_surely_reached(const SourceFile& file) const;

 private:
  std::vector<const Includer*> units_of_shard(const FileList& targets) const;
  std::vector<Outcome> read_everywhere(const FileList& targets, const std::vector<const Includer*>& units,
                                       const std::string& reason);
  void confirm(const SourceFile& file, Outcome& outcome,
               const std::map<const Includer*, std::size_t>& wanted_files);

  Reader& reader_;
  /// Those that may include a marked file; under `--exhaustive`, all.
  std::deque<Includer> units_;
  std::map<const SourceFile*, std::vector<Inclusion>> inclusions_;
  bool has_started_ = false;
};

}  // namespace mb::sources
