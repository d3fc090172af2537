#pragma once

// Holds all that a scan knows before Clang runs: the commands, the files, their include graph and the cache.

#include <memory>

#include "sources/absent_files.hpp"
#include "sources/cache/cache.hpp"
#include "sources/commands/compile_commands.hpp"
#include "sources/graph/macro_table.hpp"
#include "sources/progress.hpp"

namespace mb::sources {

class ScanContext {
 public:
  explicit ScanContext(const ScanRequest& request);

  /// Lists the scanned set and reads the commands. Returns true if the last scan's result is still up to
  /// date.
  bool begin();
  /// Reads the scanned set, and what the commands include.
  void load();
  /// Reads what a file would include under flags that no command gives it.
  void load(const SourceFile& file, const CompileSetup& setup);
  /// Returns the marked files in order of path.
  FileList marked_files();
  /// Keeps the result for the next scan.
  void keep(ScanResult result);
  /// Writes the cache. After a failed scan, a project that had no `.mb` still has none.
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

 private:
  void add_fixed_commands();
  void read_commands();
  std::string key_of_commands();
  std::string key_of_listing();
  SeenBuild seen_build();
  bool has_same_commands();
  void load_includes();

  std::vector<AbsentFile> absent_;
  const bool had_store_;
  /// The stamps of the build's inputs were settled when they were taken.
  bool is_build_settled_ = false;
  bool last_changed_ = false;

  /// This holds the names of the marked templates, and of the macros that expand to them.
  HashSet templates_;

  /// This folder holds the copies of staged files.
  std::unique_ptr<TemporaryFolder> scratch_;
};

}  // namespace mb::sources
