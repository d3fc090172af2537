#pragma once

// The entry point of the scan: from a project's compile commands to the entries of its records.
//
// A scan returns the cached result if no file that matters has changed. Otherwise it outlines the files
// (text/), builds the include graph and finds the marked files (graph/), and has Clang read those (reading/).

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

/// The records that would make a destructive change, and must therefore be confirmed by parsing a real
/// source.
struct ConfirmationTargets {
  /// The files are named as in entries.
  std::set<std::string> files;
  /// These are the SQL names that the record of a vanished table could have.
  std::set<std::string> names;
};

struct ScanRequest {
  fs::path root;
  Config config;
  /// This folder holds compile_commands.json. If it is empty, mb uses the config's, or looks for the file.
  fs::path build_dir;
  std::vector<std::string> extra_args;
  /// These flags replace the compilation database.
  std::optional<std::vector<std::string>> fixed_flags;
  /// Parses every command, and neither reads nor writes the cache.
  bool exhaustive = false;
  std::optional<Shard> shard;
  /// Reads the sources as git's index has them.
  bool staged = false;
  /// Zero means one job for each core.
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

  /// Returns the entries in the text form of format_entries. It is empty for an exhaustive scan.
  const std::string& text() const { return text_; }
  /// Returns the entries. If they came from the cache, their text is parsed only now.
  std::vector<Entry> take_entries();

 private:
  std::string text_;
  std::optional<std::vector<Entry>> entries_;
};

/// Throws unless the scan is complete.
Scan scan_sources(const ScanRequest& request, Diagnostics& diagnostics);

/// Treats entries from files, such as the plugin's or a shard's, as a scan would. It leaves out the records
/// outside the scanned set that none inside refers to, and throws when a shard is missing.
std::vector<Entry> gather_entries(std::vector<Entry> entries, const ScanRequest& request);

}  // namespace mb
