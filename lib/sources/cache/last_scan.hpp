#pragma once

// The result of the last scan, with all that it saw of the file system. While that still holds, a scan needs
// neither the outlines nor the include graph.

#include <map>

#include "sources/commands/toolchain.hpp"
#include "sources/text/outline.hpp"
#include "sources/unit.hpp"

namespace mb::sources {

struct SeenFile {
  std::string path;
  /// Left empty until it is settled.
  Stamp stamp;
  /// Empty when only its being there mattered.
  std::string digest;
  /// For a file that Clang never parsed: a hash of all of its outline that counted. Otherwise zero.
  Name surface = 0;
};

/// A folder or a symbolic link. While a folder keeps its stamp, no name in it has come or gone.
struct SeenPath {
  std::string path;
  /// Left empty until it is settled.
  Stamp stamp;
  /// Empty when it led nowhere.
  std::string real;
  /// The names that were looked for in it and are not there, each with a slash after it.
  std::string absent;
  /// It stands for the headers in it that are an installed library's, and that Clang never read.
  bool has_unread_headers = false;
};

/// The words that would make a file a marked one.
struct MarkerWords {
  Names marking;
  Names instantiating;
  Names templates;
};

/// All that the compile commands came from. While it holds, they need not be read.
struct SeenBuild {
  /// A hash of the options and the environment; empty when the commands must be read every time.
  std::string request;
  std::map<std::string, Stamp> evidence;
  /// As Build has them.
  std::string folder;
  std::vector<Diagnostic> warnings;
};

struct ScanResult {
  /// As format_entries gives them.
  std::string entries;
  std::vector<Diagnostic> warnings;
  Words marked_files;
};

struct LastScan {
  std::map<std::string, Toolchain> toolchains;
  /// Hashes of the commands, and of the request and the scanned set. They are empty when there is no result.
  std::string commands_key;
  std::string listing_key;
  SeenBuild build;
  /// Files of no C++ kind that were included, for which it matters whether they are in the scanned set.
  Words other_files;
  std::vector<SeenFile> files;
  std::vector<SeenPath> paths;
  /// Where a file was looked for, and there is a folder or a broken link.
  Words no_files;
  MarkerWords marker_words;
  ScanResult result;
};

void members(auto& visit, SeenFile& file) { visit(file.path, file.stamp, file.digest, file.surface); }
void members(auto& visit, SeenPath& seen) {
  visit(seen.path, seen.stamp, seen.real, seen.absent, seen.has_unread_headers);
}
void members(auto& visit, MarkerWords& words) { visit(words.marking, words.instantiating, words.templates); }
void members(auto& visit, SeenBuild& build) {
  visit(build.request, build.evidence, build.folder, build.warnings);
}
void members(auto& visit, ScanResult& result) { visit(result.entries, result.warnings, result.marked_files); }
void members(auto& visit, LastScan& last) {
  visit(last.toolchains, last.commands_key, last.listing_key, last.build, last.other_files, last.files,
        last.paths, last.no_files, last.marker_words, last.result);
}

/// Equal for two versions of an unmarked file that do the same to the marked files which it includes.
Name surface_of(const Outline& outline, const MarkerWords& marker_words);

enum class Freshness { outdated, same, same_but_for_stamps };

/// Compares the file system with what the scan saw, and takes in the edits that change nothing.
Freshness check_files(LastScan& last);

/// Whether one of the files that the overlay stands in for, or hides, could matter to the result.
bool is_touched(const LastScan& last, const Overlay& overlay);

}  // namespace mb::sources
