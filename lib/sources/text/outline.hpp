#pragma once

// What a file's text shows without preprocessing it: its marks, what it includes, and which macros it defines
// under which conditions. An outline covers every branch of every `#if`, and reads no declaration.

#include <string>

#include "sources/text/names.hpp"

namespace mb::sources {

/// A place in a file: the number of directives before it.
using Position = std::uint32_t;
/// An index of Outline::branches plus one; zero for none.
using BranchId = std::uint32_t;

/// One arm of an `#if`.
struct Branch {
  /// The arm around it.
  BranchId outer = 0;
  /// The condition that is tested just before its own: that of the arm before it, or else of `outer`.
  BranchId previous = 0;
  /// The positions of its own directive, and of the one that ends it.
  Position position = 0;
  Position end = 0;
  /// The identifiers of its condition, and a hash of that text.
  Names names;
  Name digest = 0;
};

struct Include {
  enum class Form : std::uint8_t { quoted, angled, computed };
  std::string name;
  Form form = Form::quoted;
  bool next = false;
  /// It stands inside a namespace, a class or a statement.
  bool nested = false;
  /// It is only a `__has_include`.
  bool probe = false;
  BranchId branch = 0;
  Position position = 0;
  /// The identifiers of a computed one. The includes that it may stand for have them too.
  Names words;

  bool is_conditional() const { return branch != 0 || probe || !words.empty(); }
};

/// A `#define`, or anything else that changes a macro.
struct Macro {
  enum class Action : std::uint8_t { define, undefine, push, pop };
  std::string name;
  Action action = Action::define;
  BranchId branch = 0;
  Position position = 0;
  /// A hash of its parameters and its text.
  Name digest = 0;
  bool pastes = false;
  /// It may expand to an `mb::` attribute, or to a part of one.
  bool marks = false;
  /// It may expand to an explicit instantiation.
  bool instantiates = false;
  /// The identifiers of its text.
  Names uses;
  /// The identifiers that `##` joins to something.
  std::vector<std::string> pasted;
  /// The name of a header that its text spells, for a computed include.
  std::string header;
};

struct Outline {
  std::vector<Branch> branches;
  std::vector<Include> includes;
  std::vector<Macro> macros;
  /// The macros that its conditions test, less those that start with `_`, which are the compiler's.
  Names switches;
  Name guard = 0;
  bool once = false;
  /// A hash of all of the above, which outlasts an edit to the code between the directives.
  Name directives = 0;

  /// The line of each directive.
  std::vector<std::uint32_t> lines;
  /// Where the first token that is no directive stands.
  Position first_code = 0;
  /// The identifiers of its code.
  Names words;
  /// Those in the names of the classes that it instantiates explicitly.
  Names instantiated;
  /// It holds an `mb::` attribute.
  bool marks = false;
  /// Only its directives were read, which is enough for a library's header.
  bool brief = false;

  const Branch& branch(BranchId id) const { return branches[id - 1]; }
  Position position_of(std::uint32_t line) const;
  /// The innermost arm around the position.
  BranchId branch_at(Position position) const;
};

void members(auto& visit, Branch& branch) {
  visit(branch.outer, branch.previous, branch.position, branch.end, branch.names, branch.digest);
}
void members(auto& visit, Include& include) {
  visit(include.name, include.form, include.next, include.nested, include.probe, include.branch,
        include.position, include.words);
}
void members(auto& visit, Macro& macro) {
  visit(macro.name, macro.action, macro.branch, macro.position, macro.digest, macro.pastes, macro.marks,
        macro.instantiates, macro.uses, macro.pasted, macro.header);
}
void members(auto& visit, Outline& file) {
  visit(file.branches, file.includes, file.macros, file.switches, file.guard, file.once, file.directives,
        file.lines, file.first_code, file.words, file.instantiated, file.marks, file.brief);
}

/// `text` is UTF-8 or a legacy code page. Text that may hold a mark gets a whole outline in any case.
Outline outline_of(std::string_view text, bool brief = false);

}  // namespace mb::sources
