#pragma once

// What a file's text shows without preprocessing it: its marks, what it includes, and which macros it defines
// under which conditions. An outline covers every branch of every `#if`, and reads no declaration.

#include <string>

#include "sources/text/hashes.hpp"

namespace mb::sources {

/// A place in a file: the number of directives before it.
using Position = std::uint32_t;
/// An index of Outline::branches plus one; zero for none.
using BranchId = std::uint32_t;

/// One arm of an `#if`.
struct Branch {
  /// This is the arm that encloses this one.
  BranchId outer = 0;
  /// This is the arm whose condition is tested just before this one's: the previous arm, or else `outer`.
  BranchId previous = 0;
  /// These are the positions of the arm's own directive, and of the directive that ends it.
  Position position = 0;
  Position end = 0;
  /// These are the identifiers of the condition, and a hash of its text.
  Hashes names;
  Hash digest = 0;
};

struct Include {
  enum class Form : std::uint8_t { quoted, angled, computed };
  std::string name;
  Form form = Form::quoted;
  bool next = false;
  /// The include is inside a namespace, a class or a statement.
  bool nested = false;
  /// This is only a `__has_include`.
  bool probe = false;
  BranchId branch = 0;
  Position position = 0;
  /// These are the identifiers of a computed include. The includes that it is expanded to have them too.
  Hashes words;

  bool is_conditional() const { return branch != 0 || probe || !words.empty(); }
};

/// A `#define`, or anything else that changes a macro.
struct Macro {
  enum class Action : std::uint8_t { define, undefine, push, pop };
  std::string name;
  Action action = Action::define;
  BranchId branch = 0;
  Position position = 0;
  /// This hashes the macro's parameters and its replacement text.
  Hash digest = 0;
  bool pastes = false;
  /// The macro may expand to an `mb::` attribute, or to a part of one.
  bool marks = false;
  /// The macro may expand to an explicit instantiation.
  bool instantiates = false;
  /// These are the identifiers of the replacement text.
  Hashes uses;
  /// These are the identifiers that `##` joins to something.
  std::vector<std::string> pasted;
  /// If the replacement text spells a header's name, this is that name, for computed includes.
  std::string header;
};

struct Outline {
  std::vector<Branch> branches;
  std::vector<Include> includes;
  std::vector<Macro> macros;
  /// The file's conditions test these macros. Names that start with `_` are the compiler's, and are left out.
  Hashes switches;
  Hash guard = 0;
  bool once = false;
  /// This hashes all the members above, so an edit to the code between the directives does not change it.
  Hash directives = 0;

  /// This holds the line of each directive.
  std::vector<std::uint32_t> lines;
  /// This is the position of the first token outside a directive.
  Position first_code = 0;
  /// These are the identifiers outside the directives.
  Hashes words;
  /// These are the identifiers in the names of the classes that the file instantiates explicitly.
  Hashes instantiated;
  /// The file holds an `mb::` attribute.
  bool marks = false;
  /// Only the directives were read, which is enough for a library's header.
  bool brief = false;

  const Branch& branch(BranchId id) const { return branches[id - 1]; }
  Position position_of(std::uint32_t line) const;
  /// Returns the innermost arm around the position.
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
