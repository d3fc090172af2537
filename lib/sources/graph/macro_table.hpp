#pragma once

// An index of which files and commands define or undefine each macro.

#include <unordered_map>
#include <vector>

#include "sources/graph/include_graph.hpp"

namespace mb::sources {

struct Definition {
  /// The file is null for a `-D` or `-U`.
  const SourceFile* file = nullptr;
  const Macro* macro = nullptr;
};

/// Every directive and flag that may change one macro.
struct Definitions {
  std::vector<Definition> in_project;
  std::vector<Definition> in_libraries;
  std::vector<Definition> in_flags;

  void for_each(auto visit) const {
    for (const auto* list : {&in_project, &in_libraries, &in_flags}) std::ranges::for_each(*list, visit);
  }
};

class MacroTable {
 public:
  /// Adds the commands and the loaded files that are new since the last call.
  void update(SourceFiles& files, const IncludeGraph& graph);

  /// Returns null for an identifier that is not a macro anywhere.
  const Definitions* find(Hash name) const;
  /// Adds to `words` the macros that expand to one of them.
  void add_users(HashSet& words) const;
  /// Returns the words that are macros, and the macros that those may expand to.
  Hashes expansions_of(const Hashes& words) const;
  /// Returns the macros of the project and of its commands that `##` could make from two of the words.
  Hashes pasted_from(const HashSet& words) const;

  /// The macros of `marking` may expand to an `mb::` attribute, and those of `instantiating` to an explicit
  /// instantiation.
  HashSet marking;
  HashSet instantiating;
  /// A condition in the project tests these macros.
  HashSet tested;

 private:
  void add(const SourceFile* file, const Outline& outline);

  std::deque<Outline> flag_outlines_;
  std::set<std::string> seen_flags_;
  FileSet seen_files_;
  /// These are the macros of the project, of its commands, and of libraries that use mb.
  std::vector<const Macro*> own_;
  std::unordered_map<Hash, Definitions> definitions_;
};

}  // namespace mb::sources
