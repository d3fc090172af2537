#pragma once

#include <memory>

#include "sources/cache.hpp"
#include "sources/commands/compile_commands.hpp"
#include "sources/graph/include_graph.hpp"
#include "sources/meaning/contexts.hpp"
#include "sources/progress.hpp"

namespace mb::sources {

/// All that a scan knows before Clang runs.
class Survey {
 public:
  explicit Survey(const ScanRequest& request);

  /// Lists the scanned set, and reads it and what the commands include.
  void load();
  /// Reads what a file would include under flags that no command gives it.
  void load(const SourceFile& file, const Setup& setup);
  /// In order of path.
  FileList marked_files();
  /// Until more files are loaded.
  Contexts& contexts();

  const ScanRequest& request;
  Progress progress;
  const unsigned threads;
  const Installation installation;
  Build build;
  Cache cache;
  SourceFiles files;
  IncludeGraph graph;
  MacroTable macros;
  Subjects subjects;

 private:
  void add_fixed_commands();

  Branches branches_;
  std::unique_ptr<Contexts> contexts_;
  /// Those from before more files were loaded. They stay, so that no other gets a key that is theirs.
  std::vector<std::unique_ptr<Contexts>> outdated_;

  /// Holds the staged copies.
  std::unique_ptr<TemporaryFolder> scratch_;
  std::set<std::pair<const SourceFile*, const Setup*>> loaded_;
};

}  // namespace mb::sources
