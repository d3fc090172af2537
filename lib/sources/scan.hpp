#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "model/config.hpp"
#include "model/entry.hpp"
#include "support/diagnostics.hpp"
#include "support/files.hpp"

namespace mb {

/// Part `index` of `count`, counted from 1.
struct Shard {
  int index = 1;
  int count = 1;
};

/// What would make a destructive change, and so is to be read in a real source and not only alone.
struct ConfirmationTargets {
  /// As entries name them.
  std::set<std::string> files;
  /// The SQL names that the record of a table which is gone could have.
  std::set<std::string> names;
};

struct ScanRequest {
  fs::path root;
  Config config;
  /// The folder that holds compile_commands.json; empty to use the config's, or to look for it.
  fs::path build_dir;
  std::vector<std::string> extra_args;
  /// Flags that replace the compilation database.
  std::optional<std::vector<std::string>> fixed_flags;
  /// Parses every command, and neither reads nor writes the cache.
  bool exhaustive = false;
  std::optional<Shard> shard;
  /// Reads the sources as git's index has them.
  bool staged = false;
  /// Zero for one a core.
  unsigned jobs = 0;
  /// Runs the compilers of a database that git tracks, even those that came with the repository.
  bool trust_compilers = false;
  std::optional<ConfirmationTargets> to_confirm;
};

/// The provisional entries of every record in the project.
class Scan {
 public:
  Scan() = default;
  explicit Scan(std::string text, std::optional<std::vector<Entry>> entries = {})
      : text_(std::move(text)), entries_(std::move(entries)) {}

  /// As format_entries gives them; empty for an exhaustive scan.
  const std::string& text() const { return text_; }
  /// Those from the cache are parsed only now.
  std::vector<Entry> take_entries();

 private:
  std::string text_;
  std::optional<std::vector<Entry>> entries_;
};

/// Throws unless the scan is complete.
Scan scan_sources(const ScanRequest& request, Diagnostics& diagnostics);

/// Makes entries from files, such as the plugin's or a scan's shards, into those of a scan: it leaves out
/// the records outside the scanned set that none inside refers to, and throws when a shard is missing.
std::vector<Entry> gather_entries(std::vector<Entry> entries, const ScanRequest& request);

}  // namespace mb
