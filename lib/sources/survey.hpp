#pragma once

#include <memory>

#include "sources/absent_files.hpp"
#include "sources/cache/cache.hpp"
#include "sources/commands/compile_commands.hpp"
#include "sources/graph/include_graph.hpp"
#include "sources/meaning/contexts.hpp"
#include "sources/progress.hpp"

namespace mb::sources {

/// All that a scan knows before Clang runs.
class Survey {
 public:
  explicit Survey(const ScanRequest& request);

  /// Lists the scanned set and reads the commands. True when the last scan's result still holds.
  bool begin();
  /// Reads the scanned set, and what the commands include.
  void load();
  /// Reads what a file would include under flags that no command gives it.
  void load(const SourceFile& file, const Setup& setup);
  /// In order of path.
  FileList marked_files();
  /// Until more files are loaded.
  Contexts& contexts();
  /// Keeps the result for the next scan. `nothing` lists the paths at which Clang alone found nothing.
  void keep(ScanResult result, Words nothing);
  /// After a failed scan, a project that had no `.mb` still has none.
  void save(bool scan_succeeded);

  const ScanRequest& request;
  Progress progress;
  const unsigned threads;
  const Installation installation;
  Build build;
  const CacheFolder cache_folder;
  LastScan last;
  Cache cache;
  SourceFiles files;
  IncludeGraph graph;
  MacroTable macros;
  Subjects subjects;

 private:
  void add_fixed_commands();
  std::string key_of_inputs();
  void look_for_undefined_macros();
  void drop_contexts();

  std::vector<AbsentFile> absent_;
  const bool had_store_;
  bool cache_loaded_ = false;
  bool last_changed_ = false;

  Branches branches_;
  std::unique_ptr<Contexts> contexts_;
  /// By the Contexts that are gone.
  Names looked_up_;

  /// Holds the staged copies.
  std::unique_ptr<TemporaryFolder> scratch_;
  std::set<std::pair<const SourceFile*, const Setup*>> loaded_;
};

}  // namespace mb::sources
