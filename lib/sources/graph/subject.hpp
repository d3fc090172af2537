#pragma once

// A marked file, and all that its records' meaning could depend on. Where nothing else in a unit touches
// those things, the file means there what it means alone.

#include <limits>
#include <map>

#include "sources/graph/marks.hpp"

namespace mb::sources {

/// What a file outside a Subject does to it.
struct Effect {
  static constexpr Position never = std::numeric_limits<Position>::max();
  /// It matters if the subject is included after this place.
  Position from = never;
  /// It defines something that the subject only declares, which matters anywhere in the unit.
  bool completes = false;
  /// One of the macros that matter is a library's business too.
  bool reaches_libraries = false;
};

/// Names that matter, beyond those of `base`.
struct Concerns {
  const Concerns* base = nullptr;
  /// Any of these could be a macro.
  NameSet words;
  /// Those that the marked file's declarations lead to, which another declaration could capture.
  NameSet used;
  /// Library files that matter if they come first.
  FileList exposed;
  /// The subject does not parse alone, so there is no telling what it takes from its surroundings.
  bool everything = false;

  bool has_word(Name name) const { return words.contains(name) || (base != nullptr && base->has_word(name)); }
  bool uses(Name name) const { return used.contains(name) || (base != nullptr && base->uses(name)); }

  /// By file id.
  std::unordered_map<std::size_t, Effect> effects;
  std::unordered_map<std::size_t, bool> exposures;
};

class Subject {
 public:
  Subject(const SourceFile& file, const Setup& setup, Closure closure, MacroTable& macros);

  const SourceFile& file;
  const Closure closure;
  /// What it and the forced includes are sure to include.
  const Closure own;
  /// Of the closure's text and shape.
  std::string digest;
  Concerns concerns;
  /// Macros that decide its declarations, and that it leaves to others to define.
  Names switches;
  /// It uses a macro such as `__COUNTER__`, or an include that its text does not show.
  bool depends_on_unit = false;

  /// Whether defining this macro could change it.
  bool cares_about(std::string_view macro, const Concerns& about) const;
  Effect effect_of(const SourceFile& other, Concerns& about) const;
  /// Whether entering this library file, or one of its own files, ahead of it could change it.
  bool is_disturbed_by(const SourceFile& early, View& view, Concerns& about);
  /// `about`, and what the influencers' own meaning depends on; with no influencers, everything.
  Concerns& widened(Concerns& about, const FileList& influencers);
  /// Names that it uses, and that none of the project's files in its closure declares or defines.
  bool lacks(Name name) const { return concerns.uses(name) && !declared_.contains(name); }

 private:
  struct Declared {
    const SourceFile* file;
    const Declaration* declaration;
  };
  /// When a file is entered and left, as counts of such events.
  using Spans = std::unordered_map<const SourceFile*, std::pair<int, int>>;

  void find_used();
  void find_ordered_pairs();
  void find_exposed();
  bool includes_before(const SourceFile& includer, Position position, const SourceFile& included);
  Spans spans_of(const SourceFile& root) const;
  bool reorders(const SourceFile& early) const;
  void add_effect(const Declaration& found, const Concerns& about, Effect& effect) const;

  const Setup& setup_;
  MacroTable& macros_;
  FileList project_files_;
  std::unordered_map<Name, std::vector<Declared>> declared_;
  std::vector<Declared> used_declarations_;
  /// Files of the closure whose order matters, and is not fixed by one including the other.
  std::set<std::pair<const SourceFile*, const SourceFile*>> ordered_pairs_;
  Spans spans_;
  std::unordered_map<const SourceFile*, std::unordered_map<const SourceFile*, Position>> included_at_;
  std::map<std::pair<const Concerns*, FileList>, Concerns> widened_;
};

/// Makes each Subject once, however many search paths lead to the same files.
class Subjects {
 public:
  explicit Subjects(MacroTable& macros) : macros_(macros) {}

  Subject& of(const SourceFile& file, const Setup& setup);
  /// Equal for two setups under which the file, read alone, means the same.
  const std::string& key(const SourceFile& file, const Setup& setup);

 private:
  MacroTable& macros_;
  std::map<std::pair<const SourceFile*, std::vector<std::uint64_t>>, Subject> by_trail_;
  std::map<std::tuple<const SourceFile*, const View*, FileList>, Subject*> by_view_;
  std::map<std::pair<const SourceFile*, const Setup*>, std::string> keys_;
};

}  // namespace mb::sources
