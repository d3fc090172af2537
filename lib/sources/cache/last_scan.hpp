#pragma once

// The result of the last scan, with a record of every file and folder that it looked at. If none of them has
// changed, the next scan reuses the result, and loads neither the outlines nor the include graph.

#include <map>

#include "sources/commands/toolchain.hpp"
#include "sources/text/outline.hpp"
#include "sources/unit.hpp"

namespace mb::sources {

struct SeenFile {
  std::string path;
  /// The stamp stays empty until Stamp::is_settled holds for it.
  Stamp stamp;
  /// The digest is empty when only the file's existence mattered.
  std::string digest;
  /// For a file that Clang never parsed, this is its outline_hash_of. For any other it is zero.
  Hash outline_hash = 0;
};

/// A folder or a symbolic link. While a folder keeps its stamp, no name in it has come or gone.
struct SeenPath {
  std::string path;
  /// The stamp stays empty until Stamp::is_settled holds for it.
  Stamp stamp;
  /// The real path is empty when `path` does not exist.
  std::string real;
  /// These names were looked for in the folder and not found. A slash follows each.
  std::string absent;
  /// The folder holds library headers that Clang never read, and its stamp is checked in place of theirs.
  bool has_unread_headers = false;
};

/// The identifiers that make a file a marked one if it uses them.
struct MarkerWords {
  Hashes marking;
  Hashes instantiating;
  Hashes templates;
};

/// The inputs that the compile commands came from. While they are unchanged, the commands need not be read.
struct SeenBuild {
  /// This hashes the options and the environment. It is empty when the commands must be read every time.
  std::string request;
  std::map<std::string, Stamp> input_stamps;
  /// The folder and the warnings are copied from Build.
  std::string folder;
  std::vector<Diagnostic> warnings;
};

struct ScanResult {
  /// The entries are in the text form of format_entries.
  std::string entries;
  std::vector<Diagnostic> warnings;
  Words marked_files;
};

struct LastScan {
  std::map<std::string, Toolchain> toolchains;
  /// These hash the commands, and the request with the scanned set. They are empty when there is no result.
  std::string commands_key;
  std::string listing_key;
  SeenBuild build;
  /// These included files have no C++ extension, and the result depends on whether they are in the scanned
  /// set.
  Words other_files;
  std::vector<SeenFile> files;
  std::vector<SeenPath> paths;
  /// At these paths the scan looked for a file, and found a folder or a broken link.
  Words no_files;
  MarkerWords marker_words;
  ScanResult result;
};

void members(auto& visit, SeenFile& file) { visit(file.path, file.stamp, file.digest, file.outline_hash); }
void members(auto& visit, SeenPath& seen) {
  visit(seen.path, seen.stamp, seen.real, seen.absent, seen.has_unread_headers);
}
void members(auto& visit, MarkerWords& words) { visit(words.marking, words.instantiating, words.templates); }
void members(auto& visit, SeenBuild& build) {
  visit(build.request, build.input_stamps, build.folder, build.warnings);
}
void members(auto& visit, ScanResult& result) { visit(result.entries, result.warnings, result.marked_files); }
void members(auto& visit, LastScan& last) {
  visit(last.toolchains, last.commands_key, last.listing_key, last.build, last.other_files, last.files,
        last.paths, last.no_files, last.marker_words, last.result);
}

/// Returns a hash that is equal for two versions of an unmarked file if they have the same effect on the
/// marked files that it includes.
Hash outline_hash_of(const Outline& outline, const MarkerWords& marker_words);

enum class Freshness { outdated, same, same_but_for_stamps };

/// Compares the file system with what the scan saw. It updates `last` for edits that cannot change the
/// result.
Freshness check_files(LastScan& last);

/// Whether one of the files that the overlay replaces or hides could matter to the result.
bool is_touched(const LastScan& last, const Overlay& overlay);

}  // namespace mb::sources
