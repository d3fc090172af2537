#pragma once

// Who may include whom, worked out from outlines alone.

#include <map>
#include <memory>
#include <set>
#include <unordered_map>
#include <vector>

#include "sources/commands/compile_commands.hpp"
#include "sources/commands/toolchain.hpp"
#include "sources/graph/source_files.hpp"

namespace mb::sources {

/// A set of files, by their ids.
class FileSet {
 public:
  bool contains(const SourceFile* file) const { return file->id < has_.size() && has_[file->id] != 0; }
  /// False when it was there.
  bool insert(const SourceFile* file) {
    if (file->id >= has_.size()) has_.resize(file->id * 2 + 64);
    return std::exchange(has_[file->id], 1) == 0;
  }

 private:
  std::vector<char> has_;
};

/// The includes of each file, less what depends on the search path.
class IncludeNames {
 public:
  struct Spelling {
    /// Set when a quoted name is found beside the file.
    SourceFile* beside = nullptr;
    /// Equal names in equal brackets have equal numbers.
    std::size_t number = 0;
  };

  explicit IncludeNames(SourceFiles& files) : files(files) {}
  const std::vector<Spelling>& of(const SourceFile& file);
  void forget(const SourceFile& file);

  SourceFiles& files;

 private:
  std::vector<std::vector<Spelling>> by_file_;
  std::unordered_map<Name, std::size_t> numbers_;
};

/// The graph under one search path.
class View {
 public:
  View(SearchPath path, IncludeNames& names) : path(std::move(path)), names_(names) {}

  /// What the file's include with this index names; null when it is computed, or not found.
  SourceFile* target(const SourceFile& file, std::size_t index);
  SourceFile* search(const std::string& name, std::size_t first_folder);

  const SearchPath path;
  /// The files from which a marked one may be reached, and those themselves.
  FileSet leading;
  /// The names that the commands' files include and that are not found.
  std::set<std::string> missing;
  /// The files whose includes have been looked for.
  FileSet followed;

 private:
  SourceFile* search_after(const SourceFile& file, const std::string& name);

  IncludeNames& names_;
  std::vector<std::optional<SourceFile*>> by_number_;
  std::map<std::pair<std::size_t, Name>, SourceFile*> next_;
};

/// Whether an include takes effect whenever its file is entered.
inline bool is_sure(const SourceFile& file, const Include& include) {
  return !include.is_conditional() && !file.guard_shared;
}

struct Closure {
  /// The roots and all that they may include, in the order of a preprocessor that takes every branch.
  FileList files;
  FileSet set;
  /// A hash of the target of each include, with its content; and one with only its directives.
  Name content = 0;
  Name directives = 0;
};

enum class Follow { all, sure };

/// Null roots are missing files.
Closure closure_of(View& view, const FileList& roots, Follow follow = Follow::all);

/// The files from which one of these may be reached under some command, and those themselves.
FileSet ancestors_of(const FileList& files);

/// Flags, ready for use.
struct Setup {
  const Flags* flags = nullptr;
  Words language;
  View* view = nullptr;
  /// The files of Flags::forced.
  FileList forced;
  /// A hash of `language`, less the flags that only say how a library is linked.
  Name mode = 0;
  /// Each macro of the flags, and a hash of its flag.
  std::map<Name, Name> macros;

  /// Zero for a macro that no flag sets.
  Name value_of(Name macro) const {
    const auto found = macros.find(macro);
    return found == macros.end() ? 0 : found->second;
  }
  FileList with_forced(const SourceFile* file) const {
    FileList roots = forced;
    roots.push_back(file);
    return roots;
  }
};

struct Job {
  const CompileCommand* command = nullptr;
  /// Null when it was deleted, or is not yet generated.
  const SourceFile* source = nullptr;
  const Setup* setup = nullptr;

  bool is_parsed() const { return source != nullptr && command->is_cpp; }
};

/// The commands, and every file that they or the scanned set may include, loaded.
class IncludeGraph {
 public:
  IncludeGraph(SourceFiles& files, std::map<std::string, Toolchain>& known, const Installation& installation,
               unsigned threads)
      : files_(files),
        names_(files),
        known_toolchains_(known),
        installation_(installation),
        threads_(threads) {}

  /// Comes before any file is loaded, as the system folders decide how files are read.
  void add_commands(const std::vector<CompileCommand>& commands);
  const Setup& setup_for(const Flags& flags);
  /// Loads what the commands may include.
  void load();
  /// Loads what else `roots` may include; false when there was no new file.
  bool load(View& view, const FileList& roots, bool notes_missing = false);
  /// Loads what the other files of the scanned set include, under the first search path that has it.
  void load_unreached(const FileList& files);
  /// For when a file has more includes than before.
  void forget(const SourceFile& file);
  /// Fills View::leading, once files are known to be marked.
  void find_leading();
  /// The same for more roots.
  static void find_leading(View& view, const FileList& roots);

  /// It grows as files are loaded.
  std::size_t edge_count() const { return edges_.size(); }

  std::vector<Job> jobs;
  const std::map<const Flags*, Setup>& setups() const { return setups_; }

 private:
  std::vector<std::pair<View*, FileList>> roots_by_view() const;
  void load_files(const FileList& files);

  SourceFiles& files_;
  IncludeNames names_;
  std::map<std::string, Toolchain>& known_toolchains_;
  const Installation& installation_;
  unsigned threads_;
  std::map<std::pair<std::string, Words>, const Toolchain*> toolchains_;
  std::map<SearchPath, View> views_;
  /// A hash of each includer with each file that it includes.
  NameSet edges_;
  std::map<const Flags*, Setup> setups_;
};

}  // namespace mb::sources
