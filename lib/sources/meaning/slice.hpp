#pragma once

// From a marked file's records to the text that they depend on, and from each piece of that to the questions
// which only a unit can answer. What a header's own includes settle is never asked.

#include <deque>
#include <unordered_map>

#include "sources/meaning/question.hpp"
#include "sources/meaning/subject.hpp"
#include "sources/meaning/timeline.hpp"

namespace mb::sources {

/// What a piece depends on.
struct Needs {
  std::vector<Piece> pieces;
  /// As indexes of Slice::questions.
  std::vector<std::size_t> questions;
  /// The macros that it uses and that some command defines.
  Names flags;
  /// It may differ in every unit.
  bool depends_on_unit = false;
};

class Slice {
 public:
  /// `scratch` is overwritten by every call.
  Slice(const Subject& subject, Providers& providers, const MacroTable& macros, Timeline& scratch);

  /// Of the records themselves.
  const Needs& needs() const { return start_; }
  const Needs& needs_of(const Piece& piece);

  std::deque<Question> questions;

 private:
  /// Where names are looked up, and by which declaration, if it is one.
  struct Lookup {
    Place place;
    const Declaration* user = nullptr;
    /// Every name in its text, which tells the namespaces that it can see; null for all of them.
    const NameSet* names = nullptr;
  };

  /// The identifiers of a declaration, with those that its macros and its includes add.
  struct Wording {
    /// Those that it looks up.
    NameSet used;
    /// Those of them whose part in it is not known.
    NameSet unsorted;
    /// Those that a macro could change.
    NameSet spelled;
    /// Those that macros add.
    NameSet expanded;
  };

  /// What the closure says of one name, by scope.
  struct Known {
    NameSet declared;
    /// An enum or a function is declared, whose definition may follow.
    NameSet promised;
    /// Sure to be defined ahead of the place.
    NameSet defined;
    /// By essence, those that are sure to come before the place.
    std::unordered_map<Name, const Declaration*> sure;
    bool has_template = false;
    /// The files that declare it as a class, whose specializations come along with it.
    FileSet template_files;
  };
  /// The declarations of one name, by where they have to be to count.
  struct Sorted {
    std::vector<Piece> always;
    std::vector<Candidate> before;
    std::vector<Candidate> anywhere;
  };

  void add_records();
  void add_closure();
  Wording wording_of(const Declaration& found, const Place& place, bool is_probed);
  void add_declaration(const Piece& piece, Needs& needs);
  void add_class_head(const Piece& piece, Needs& needs);
  void add_expansion(const Piece& piece, Needs& needs);
  void add_frame(const SourceFile& file, Needs& needs);
  void add_settings(bool of_every_library, Needs& needs);
  void add_conditions(const Place& place, std::uint32_t branch, Needs& needs);
  void add_fragments(const Place& place, NameSet& names) const;

  const NameSet& expansion_of(const NameSet& names, const SourceFile* user = nullptr);
  NameSet expand(const NameSet& names, const Names& nearby);
  NameSet pasted_from(const NameSet& words);
  void ask_macros(const NameSet& names, const Place& place, Needs& needs, Depth depth = {});
  void ask_macro(Name name, Place place, Depth depth, Needs& needs);
  std::vector<Candidate> definitions_of(Name name, const Place& use, Depth depth);
  void look_up_all(const Wording& words, const Lookup& lookup, Depth outer, Needs& needs);
  void look_up(Name name, const Lookup& lookup, Depth depth, Needs& needs);
  Known known_of(const std::vector<Declared>& all, const Lookup& lookup);
  Name essence_of(const Declared& declared) const;
  void sort_class(const Declared& declared, const Known& known, Depth depth, Sorted& sorted) const;
  void sort_other(const Declared& declared, const Known& known, const Lookup& lookup, Depth depth,
                  Sorted& sorted) const;
  void add_route(const Piece& piece, Needs& needs);
  void ask_declarations(std::vector<Candidate> candidates, const Place& place, Needs& needs, Name name = 0);
  void ask_directives(const Lookup& lookup, Needs& needs);
  void ask(Question question, Needs& needs);

  bool is_defined_here(Name macro, bool with_parameters) const;
  bool declares_here(Name macro) const;
  bool is_probing(Name name, int depth = 0);
  bool has_hidden_body(const Declared& declared) const;
  bool is_visible(const Declared& declared, const Lookup& lookup) const;
  bool is_brought_along(const SourceFile& library);
  bool is_at_hand(const SourceFile& provider, const Place& place);
  Place end() const;

  const Subject& subject_;
  Providers& providers_;
  const MacroTable& macros_;
  Timeline& scratch_;
  Needs start_;
  /// The files that the subject includes inside a namespace or a declaration.
  FileSet nested_;
  std::optional<FileSet> brought_along_;
  bool has_false_wrapper_ = false;
  /// What Piece::Kind::operators stands for.
  std::vector<Piece> operators_;
  std::unordered_map<Name, bool> probing_;
  std::unordered_map<Piece, Needs, PieceHash> needs_;
  /// By a digest of the arguments of `expansion_of`.
  std::unordered_map<Name, NameSet> expansions_;
  std::unordered_map<std::string, std::size_t> asked_;
  /// For a file, each that it is sure to include, and the place by which that has been read.
  std::unordered_map<const SourceFile*, std::unordered_map<const SourceFile*, Position>> reached_;
};

}  // namespace mb::sources
