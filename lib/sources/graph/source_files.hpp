#pragma once

#include <deque>
#include <string>
#include <unordered_map>
#include <unordered_set>
#include <vector>

#include "sources/cache/cache.hpp"
#include "sources/cache/last_scan.hpp"
#include "sources/unit.hpp"

namespace mb::sources {

struct SourceFile {
  /// Its real path.
  std::string path;
  /// Counts from zero, in the order that files were found.
  std::size_t id = 0;
  Stamp stamp;
  /// In the scanned set.
  bool inside = false;
  /// The result may depend on more of it than its directives and its marks.
  bool is_parsed = false;

  // Known once it is loaded.
  const Outline* outline = nullptr;
  const std::string* digest = nullptr;
  /// A hash of its path and its content; and one of its path and its directives.
  Name fingerprint = 0;
  Name outline_fingerprint = 0;
  /// Outside the scanned set, in a system folder. Such headers are trusted to mean the same in any order.
  bool library = false;

  // Known once all are loaded.
  /// It may hold an `mb::` attribute, or bind a marked template.
  bool marked = false;
  /// As find_mark_lines gives them.
  std::vector<std::uint32_t> mark_lines;
  /// A symbolic link leads to it, beside which its includes name other files.
  bool depends_on_link = false;
  /// Something else may define its include guard.
  bool guard_shared = false;
  /// Something may undefine that guard.
  bool guard_undefined = false;

  /// Its includes and those that its computed ones may stand for; empty when it has none of the latter.
  std::vector<Include> expanded_includes;
  /// The files that may include it, under any command.
  std::vector<const SourceFile*> includers;

  const std::vector<Include>& includes() const {
    return expanded_includes.empty() ? outline->includes : expanded_includes;
  }
  /// A second include of it does nothing.
  bool is_entered_once() const { return outline->once || (outline->guard != 0 && !guard_undefined); }
  /// And the first is sure to take effect.
  bool is_guarded() const { return outline->once || (outline->guard != 0 && !guard_shared); }
};

using FileList = std::vector<const SourceFile*>;

/// Every file that a scan looks at, each found and read once.
class SourceFiles {
 public:
  SourceFiles(std::string root, Cache& cache) : root_(std::move(root)), cache_(cache) {}

  /// Null unless the absolute path leads to a regular file.
  SourceFile* find(const std::string& path);
  /// Gives them their outlines: from the cache where the stamp, or else the content, is the same.
  void load(const std::vector<SourceFile*>& files, unsigned jobs);

  /// Reads it again, as UTF-8 or a legacy code page.
  std::string text_of(const SourceFile& file) const;

  Overlay overlay;
  /// The scanned set: sorted, and relative to the root.
  std::vector<std::string> scanned;
  /// Those of a library have brief outlines, unless this is set before they are loaded again.
  bool whole_outlines = false;
  /// The folders below which a file from outside the scanned set is a library's.
  std::vector<std::string> system_folders;
  /// Symbolic links that were followed, and their targets.
  std::vector<std::pair<std::string, SourceFile*>> links;

  /// Writes down every file and folder that was found, and every path at which there was none.
  void note_seen(LastScan& last);
  /// Makes the folder one that is written down, whether or not it is there.
  void watch(std::string_view folder) { real_folder(folder); }

  std::deque<SourceFile>& all() { return files_; }
  const std::string& root() const { return root_; }
  /// As messages name it.
  std::string name(const SourceFile& file) const;

 private:
  const std::string& real_folder(std::string_view folder);
  std::string bytes_of(const SourceFile& file) const;
  void read(const SourceFile& file, CachedFile& cached, bool brief) const;

  std::string root_;
  Cache& cache_;
  std::deque<SourceFile> files_;
  std::unordered_map<std::string, SourceFile*> by_path_;
  std::unordered_map<std::string, SeenPath> real_folders_;
  /// The paths in `by_path_` at which there is a folder or a broken link.
  std::unordered_set<std::string> no_files_;
};

}  // namespace mb::sources
