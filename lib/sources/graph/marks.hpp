#pragma once

// What the macros of all files and commands, taken together, say about each file.

#include <unordered_map>
#include <unordered_set>
#include <vector>

#include "sources/graph/include_graph.hpp"

namespace mb::sources {

using NameSet = std::unordered_set<Name>;

struct Definition {
  /// Null for a `-D` or `-U`.
  const SourceFile* file = nullptr;
  const Macro* macro = nullptr;
};

class MacroTable {
 public:
  /// Takes in the commands and the loaded files that it has not seen.
  void update(SourceFiles& files, const IncludeGraph& graph);

  /// By the project's files and by commands.
  const std::vector<Definition>& definitions(Name name) const;
  /// By libraries.
  const std::vector<Definition>& library_definitions(Name name) const;
  /// The library files that have one of the project's macros in a directive.
  const FileList& library_users(Name name);

  /// Those that have their text described, which a brief outline's have not.
  const std::vector<const Macro*>& described() const { return described_; }
  /// Adds to `macros` those that expand to one of them.
  void add_users(NameSet& macros) const;

  /// Sorted: the words that stand where only a macro can, and could be a mark, but that nothing defines.
  Names undefined_in(const SourceFile& file) const;

  /// Sets `marked`, `opaque` and `guard_shared` on every loaded file.
  void classify(SourceFiles& files) const;
  /// Whether a library's header could be marked through a macro, which only its whole outline shows.
  bool marks_libraries() const;

  /// The macros that may expand to an `mb::` attribute.
  NameSet marking;
  /// Those of commands whose value has an identifier.
  std::vector<const Macro*> of_commands;

 private:
  void add(const SourceFile* file, const Outline& outline);

  bool is_opaque(const SourceFile& file) const;
  void mark_instantiations(SourceFiles& files) const;

  std::deque<Outline> command_macros_;
  std::set<std::string> seen_flags_;
  FileSet seen_files_;
  FileList libraries_;
  std::vector<const Macro*> described_;
  std::unordered_map<Name, std::vector<Definition>> definitions_;
  std::unordered_map<Name, std::vector<Definition>> library_definitions_;
  std::unordered_map<Name, FileList> library_users_;
};

bool mentions_any(const Names& names, const NameSet& wanted);

}  // namespace mb::sources
