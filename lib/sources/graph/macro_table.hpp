#pragma once

// Which files and commands define or undefine which macro.

#include <unordered_map>
#include <vector>

#include "sources/graph/include_graph.hpp"

namespace mb::sources {

struct Definition {
  /// Null for a `-D` or `-U`.
  const SourceFile* file = nullptr;
  const Macro* macro = nullptr;
};

/// All that may change one macro.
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
  /// Takes in the commands and the loaded files that it has not seen.
  void update(SourceFiles& files, const IncludeGraph& graph);

  /// Null for a word that is nowhere a macro.
  const Definitions* find(Name name) const;
  /// Adds to `words` the macros that expand to one of them.
  void add_users(NameSet& words) const;
  /// The macros that the words may expand to, and those of the words that are macros.
  Names expansions_of(const Names& words) const;
  /// The macros of the project and of its commands that `##` could make from two of the words.
  Names pasted_from(const NameSet& words) const;

  /// The macros that may expand to an `mb::` attribute; and to an explicit instantiation.
  NameSet marking;
  NameSet instantiating;
  /// Those that a condition of the project tests.
  NameSet tested;

 private:
  void add(const SourceFile* file, const Outline& outline);

  std::deque<Outline> flag_outlines_;
  std::set<std::string> seen_flags_;
  FileSet seen_files_;
  /// Those of the project, of its commands, and of libraries that know of mb.
  std::vector<const Macro*> own_;
  std::unordered_map<Name, Definitions> definitions_;
};

}  // namespace mb::sources
