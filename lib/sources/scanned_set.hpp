#pragma once

// The files that a scan covers: those under the root that git does not ignore, less `exclude`, the build
// folder and any checkout of mb itself. Paths here are relative to the root.

#include <optional>
#include <set>
#include <string>
#include <vector>

#include "support/files.hpp"
#include "support/process.hpp"

namespace mb::sources {

/// As in .gitignore: `*` stays within a folder and `**` does not, a pattern with no slash matches at any
/// depth, and one that matches a folder matches all below it.
bool matches_glob(std::string_view pattern, std::string_view path);

/// A file that git tracks and has left out of the work tree, unlike one that the user deleted.
struct AbsentFile {
  enum class Reason { skipped, assumed_unchanged, submodule, lfs_pointer };
  std::string path;
  Reason reason = Reason::skipped;
  /// This is git's object id for the content.
  std::string object;
  /// This is the submodule that holds the file, with a final slash. It is empty for the project's own
  /// repository.
  std::string repository;
};

/// Lists every file that git does not ignore, of any kind, outside checkouts of mb. Some may have been
/// deleted.
class FileListing {
 public:
  /// Starts git in the background.
  explicit FileListing(fs::path root);
  /// Waits for git, and returns the files sorted.
  std::vector<std::string> take();
  /// The absent files are known only after take().
  const std::vector<AbsentFile>& absent() const { return absent_; }

 private:
  /// Returns false if git listed nothing.
  bool add_listed(const ProcessResult& listing, const std::string& prefix, std::vector<std::string>& files);

  std::vector<AbsentFile> absent_;
  fs::path root_;
  std::optional<Process> git_;
};

struct Exclusions {
  std::vector<std::string> globs;
  std::string build_folder;

  bool cover(std::string_view path) const;
};

/// Returns the paths that git ignores. They need not exist.
std::set<std::string> ignored_by_git(const fs::path& root, const std::set<std::string>& paths);

}  // namespace mb::sources
