#pragma once

// The include graph, built from outlines without preprocessing. It follows every branch of every `#if`, so it
// says which files a command may include, and not which it does. An include's target depends on the search
// path, so there is one HeaderSearch for each distinct path.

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
  /// Returns false if the file was in the set already.
  bool insert(const SourceFile* file) {
    if (file->id >= has_.size()) has_.resize(file->id * 2 + 64);
    return std::exchange(has_[file->id], 1) == 0;
  }

 private:
  std::vector<char> has_;
};

/// Caches the part of resolving each include that does not depend on the search path.
class IncludeNames {
 public:
  struct Spelling {
    /// This is set when a quoted name is found beside the including file.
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
  std::unordered_map<Hash, std::size_t> numbers_;
};

/// Resolves includes under one search path.
class HeaderSearch {
 public:
  HeaderSearch(SearchPath path, IncludeNames& names) : path(std::move(path)), names_(names) {}

  /// Returns the target of the file's include with this index, or null if it is computed or not found.
  SourceFile* target(const SourceFile& file, std::size_t index);
  SourceFile* search(const std::string& name, std::size_t first_folder);

  const SearchPath path;
  /// This holds the marked files, and the files that may lead to one.
  FileSet leading;
  /// The commands' files include these names, which are not found.
  std::set<std::string> missing;
  /// The includes of these files have been resolved.
  FileSet followed;

 private:
  SourceFile* search_after(const SourceFile& file, const std::string& name);

  IncludeNames& names_;
  std::vector<std::optional<SourceFile*>> by_number_;
  std::map<std::pair<std::size_t, Hash>, SourceFile*> next_;
};

/// Whether an include takes effect whenever its file is entered.
inline bool is_sure(const SourceFile& file, const Include& include) {
  return !include.is_conditional() && !file.guard_shared;
}

struct IncludeClosure {
  /// These are the roots and all that they may include, in the order of a preprocessor that takes every
  /// branch.
  FileList files;
  FileSet set;
  /// `content` hashes each include's target with its whole text, and `directives` with its directives only.
  Hash content = 0;
  Hash directives = 0;
};

enum class Follow { all, sure };

/// A null root stands for a missing file.
IncludeClosure closure_of(HeaderSearch& header_search, const FileList& roots, Follow follow = Follow::all);

/// Returns these files, and every file that may lead to one of them under some command.
FileSet ancestors_of(const FileList& files);

/// A command's Flags, with its search path and its forced includes resolved.
struct CompileSetup {
  const Flags* flags = nullptr;
  Words language;
  HeaderSearch* header_search = nullptr;
  /// These are the files that Flags::forced names.
  FileList forced;
  /// This hashes `language`, without the flags that only say how a library is linked.
  Hash mode = 0;
  /// This maps each macro that a flag sets to a hash of that flag.
  std::map<Hash, Hash> macros;

  /// Returns zero for a macro that no flag sets.
  Hash value_of(Hash macro) const {
    const auto found = macros.find(macro);
    return found == macros.end() ? 0 : found->second;
  }
  FileList with_forced(const SourceFile* file) const {
    FileList roots = forced;
    roots.push_back(file);
    return roots;
  }
};

struct CompileJob {
  const CompileCommand* command = nullptr;
  /// The source is null when it was deleted, or is not yet generated.
  const SourceFile* source = nullptr;
  const CompileSetup* setup = nullptr;

  bool is_parsed() const { return source != nullptr && command->is_cpp; }
};

/// Holds the commands, and loads every file that they or the scanned set may include.
class IncludeGraph {
 public:
  IncludeGraph(SourceFiles& files, std::map<std::string, Toolchain>& known, const Installation& installation,
               unsigned threads)
      : files_(files),
        names_(files),
        known_toolchains_(known),
        installation_(installation),
        threads_(threads) {}

  /// Call this before any file is loaded, because the system folders decide how files are read.
  void add_commands(const std::vector<CompileCommand>& commands);
  const CompileSetup& setup_for(const Flags& flags);
  /// Loads what the commands may include.
  void load();
  /// Loads what else `roots` may include. Returns false if there was no new file.
  bool load(HeaderSearch& header_search, const FileList& roots, bool notes_missing = false);
  /// Loads what the other files of the scanned set include, under the first search path that has it.
  void load_unreached(const FileList& files);
  /// Drops the file's resolved includes, for when it has gained more.
  void forget(const SourceFile& file);
  /// Fills HeaderSearch::leading, once it is known which files are marked.
  void find_leading();
  /// Extends HeaderSearch::leading to the files below more roots.
  static void find_leading(HeaderSearch& header_search, const FileList& roots);

  /// The count grows as files are loaded.
  std::size_t edge_count() const { return edges_.size(); }

  std::vector<CompileJob> jobs;
  const std::map<const Flags*, CompileSetup>& setups() const { return setups_; }

 private:
  std::vector<std::pair<HeaderSearch*, FileList>> roots_by_search() const;
  void load_files(const FileList& files);

  SourceFiles& files_;
  IncludeNames names_;
  std::map<std::string, Toolchain>& known_toolchains_;
  const Installation& installation_;
  unsigned threads_;
  std::map<std::pair<std::string, Words>, const Toolchain*> toolchains_;
  std::map<SearchPath, HeaderSearch> header_searches_;
  /// This holds a hash of each pair of an including and an included file.
  HashSet edges_;
  std::map<const Flags*, CompileSetup> setups_;
};

}  // namespace mb::sources
