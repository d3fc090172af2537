#pragma once

// The files that a scan looks at, each with its outline. A file is identified by its real path, and its
// outline comes from the cache when the file is unchanged.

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
  /// This is the real path, with links resolved.
  std::string path;
  /// Ids count from zero, in the order that files were found.
  std::size_t id = 0;
  Stamp stamp;
  /// The file is in the scanned set.
  bool inside = false;
  /// The scan's result may depend on the file's code, and not only on its directives and marks.
  bool is_parsed = false;

  // The following members are set when the file is loaded.
  const Outline* outline = nullptr;
  const std::string* digest = nullptr;
  /// `fingerprint` hashes the path and the content, and `outline_fingerprint` the path and the directives.
  Hash fingerprint = 0;
  Hash outline_fingerprint = 0;
  /// The file is outside the scanned set, in a system folder. Such headers are trusted to mean the same in
  /// any order.
  bool library = false;

  // The following members are set when all files are loaded.
  /// The file may hold an `mb::` attribute, or instantiate a marked template.
  bool marked = false;
  /// These lines come from find_mark_lines.
  std::vector<std::uint32_t> mark_lines;
  /// A symbolic link leads to the file, and its includes resolve differently from beside the link.
  bool depends_on_link = false;
  /// Another file or a flag may define the file's include guard.
  bool guard_shared = false;
  /// Something may undefine the file's include guard.
  bool guard_undefined = false;

  /// If the file has computed includes, this holds its includes and every header that those may name.
  /// Otherwise it is empty.
  std::vector<Include> expanded_includes;
  /// These files may include this one, under any command.
  std::vector<const SourceFile*> includers;

  const std::vector<Include>& includes() const {
    return expanded_includes.empty() ? outline->includes : expanded_includes;
  }
  /// Whether a second include of the file does nothing.
  bool is_entered_once() const { return outline->once || (outline->guard != 0 && !guard_undefined); }
  /// Whether the file has a guard that cannot make its first include do nothing.
  bool is_guarded() const { return outline->once || (outline->guard != 0 && !guard_shared); }
};

using FileList = std::vector<const SourceFile*>;

/// Finds and reads each file once.
class SourceFiles {
 public:
  SourceFiles(std::string root, Cache& cache) : root_(std::move(root)), cache_(cache) {}

  /// Returns null unless the absolute path leads to a regular file.
  SourceFile* find(const std::string& path);
  /// Gives the files their outlines. One comes from the cache if the file's stamp, or else its content, is
  /// the same.
  void load(const std::vector<SourceFile*>& files, unsigned jobs);

  /// Reads the file again. The text is UTF-8 or in a legacy code page.
  std::string text_of(const SourceFile& file) const;

  Overlay overlay;
  /// This is the scanned set, sorted, and relative to the root.
  std::vector<std::string> scanned;
  /// Library headers get brief outlines, unless this is set before they are loaded again.
  bool whole_outlines = false;
  /// A file below one of these folders, and outside the scanned set, is a library's.
  std::vector<std::string> system_folders;
  /// These are the symbolic links that were followed, with their targets.
  std::vector<std::pair<std::string, SourceFile*>> links;

  /// Records in `last` every file and folder that was found, and every path at which there was none.
  void note_seen(LastScan& last);
  /// Makes note_seen record the folder, whether or not it exists.
  void watch(std::string_view folder) { real_folder(folder); }

  std::deque<SourceFile>& all() { return files_; }
  const std::string& root() const { return root_; }
  /// Returns the file's name as messages show it.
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
  /// At these paths of `by_path_` there is a folder or a broken link.
  std::unordered_set<std::string> no_files_;
};

}  // namespace mb::sources
