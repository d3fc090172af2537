#pragma once

// A marked file, with all that it includes under one search path.

#include <map>
#include <optional>

#include "sources/graph/marks.hpp"

namespace mb::sources {

/// Whether `##` could make the name out of these words and numbers.
bool can_be_pasted(std::string_view name, const NameSet& words);

class Subject {
 public:
  Subject(const SourceFile& file, const Setup& setup, Closure closure, MacroTable& macros);

  const SourceFile& file;
  /// The first of the setups that give it this closure.
  const Setup& setup;
  const Closure closure;
  /// What it and the forced includes are sure to include.
  const Closure own;
  /// The closure, less the libraries that have no mark.
  FileList project_files;
  /// Of the closure's text and shape.
  std::string digest;
  /// It uses a macro such as `__COUNTER__`, or an include that its text does not show.
  bool depends_on_unit = false;

  /// Whether defining this macro could change anything in the closure.
  bool cares_about(std::string_view macro) const;
  /// Macros that decide its declarations, and that it leaves to others to define.
  const Names& switches() const { return usage().switches; }
  /// Names that it uses, and that none of the project's files in its closure declares or defines.
  bool lacks(Name name) const { return usage().used.contains(name) && !usage().declared.contains(name); }

 private:
  /// What all of the file's declarations lead to.
  struct Usage {
    NameSet used;
    std::unordered_map<Name, std::vector<std::pair<const SourceFile*, const Declaration*>>> declared;
    Names switches;
  };

  const Usage& usage() const;

  MacroTable& macros_;
  NameSet words_;
  mutable std::optional<Usage> usage_;
};

/// Macros whose value tells one unit from another.
bool is_unit_macro(Name name);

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
