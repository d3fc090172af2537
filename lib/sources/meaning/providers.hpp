#pragma once

// For each name, all that could give it a meaning, in any of the project's files.

#include <deque>
#include <unordered_map>

#include "sources/graph/branches.hpp"
#include "sources/meaning/disguises.hpp"

namespace mb::sources {

struct Declared {
  const SourceFile* file = nullptr;
  const Declaration* declaration = nullptr;
  /// Its text does not show that it declares the name, but a macro or a directive may make it so.
  bool is_guess = false;
};

/// A macro of the project's that libraries name in their directives.
struct LibrarySetting {
  Name macro = 0;
  FileList testers;
  /// Those that only have it in the text of a macro of their own.
  FileList users;
};

class Providers {
 public:
  Providers(SourceFiles& files, const IncludeGraph& graph, const MacroTable& macros, Branches& branches);

  /// These two leave out what stands in a branch that is never taken.
  const std::vector<Declared>& declarations(Name name);
  const std::vector<Definition>& definitions(Name name);
  /// Those for which `declarations` was called.
  Names names_sought() const;
  /// Whether the macro is undefined until a file of the project defines it.
  bool starts_undefined(Name macro);
  /// The using-directives, and the macros that expand to one, that may lead to the declaration's namespace.
  const std::vector<Declared>& directives_to(const Declared& declared);
  /// Those that stand in this namespace.
  const std::vector<Declared>& directives_in(Name space) { return directives_in_[space]; }
  /// The files that leave a brace open, or whose includes are not known.
  const FileList& unruly_files() const { return unruly_files_; }
  const std::vector<LibrarySetting>& library_settings();
  /// The name of every macro that a file of the project or a command defines.
  const std::vector<std::string_view>& macro_names() const { return macro_names_; }

  /// Whether the macro could expand to a declaration.
  bool is_declaring(Name macro) const { return declaring_.contains(macro); }
  /// Whether the macro could make a function constexpr.
  bool makes_constant(Name macro) const { return constant_.contains(macro); }
  bool is_made_constant(const Declaration& found) const { return mentions_any(found.uses, constant_); }
  bool may_declare(const Declaration& expansion) const;
  /// Whether it is an operator, or a macro that may expand to one.
  bool declares_operator(const Declaration& found) const;
  bool declares_constant_operator(const Declaration& found) const;
  /// Whether it could declare a name that its text does not show.
  bool hides_names(const Declaration& found) const;
  /// Whether macros may make it something else than it seems to be.
  bool is_disguised(const Declared& declared) {
    return disguises_.is_disguised(*declared.file, *declared.declaration);
  }
  /// Whether the class has an attribute that the fields of its type take on.
  bool gives_type(const Declaration& found) const;
  bool is_marked(const Declaration& found) const;
  /// Whether its mark may be that of a record.
  bool names_record(const Declaration& found) const;
  /// Whether the names of this namespace could be found from a place that never names it.
  bool is_open(Name space) const;

  /// Whether it is a macro that opens or closes a brace.
  bool opens_scope(const Declaration& found) const;
  /// The first place from which macros keep a brace open in the file; past its end when none does.
  Position first_hidden_scope(const SourceFile& file) const;
  /// Equal for two declarations of one namespace, also one that macros open.
  Name scope_of(const Declared& declared) const;

 private:
  void add(const SourceFile& file);
  void add_named(Name name, const Declared& declared);
  void add_directive(const Declared& declared, const NameSet& aliases);
  void add_expansion(const Declared& declared);
  void add_enumerators(const Declared& directive);
  void add_declared_by(Name macro, const Declared& expansion, NameSet& seen);

  SourceFiles& files_;
  const MacroTable& macros_;
  Branches& branches_;
  Disguises disguises_;
  NameSet declaring_;
  NameSet pasting_;
  NameSet directing_;
  NameSet unbalanced_;
  NameSet typing_;
  NameSet constant_;
  NameSet operating_;
  NameSet enumerating_;
  NameSet nominated_;

  struct Candidates {
    std::vector<Declared> all;
    bool sifted = false;
  };
  std::unordered_map<Name, Candidates> declarations_;
  std::unordered_map<Name, std::vector<Definition>> definitions_;
  /// Each with the names of the namespaces that it may lead to; with none, to any.
  std::vector<std::pair<Declared, NameSet>> directives_;
  std::unordered_map<Name, std::vector<Declared>> directives_in_;
  std::unordered_map<Name, std::vector<Declared>> directives_to_;
  FileList unruly_files_;
  std::vector<std::string_view> macro_names_;
  std::optional<std::vector<LibrarySetting>> library_settings_;
  std::unordered_map<const SourceFile*, Position> hidden_scopes_;
};

}  // namespace mb::sources
