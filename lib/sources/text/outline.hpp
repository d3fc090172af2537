#pragma once

// What a file's text shows without preprocessing it: what it includes, defines, declares and mentions. An
// outline covers every branch of every `#if`, so it may say too much, but never too little.

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace mb::sources {

/// An identifier, as its 64-bit FNV-1a hash.
using Name = std::uint64_t;
/// Sorted, with no repeats.
using Names = std::vector<Name>;

inline constexpr Name empty_name = 0xCBF29CE484222325;

constexpr Name name_of(std::string_view text, Name start = empty_name) {
  for (const char c : text) start = (start ^ static_cast<unsigned char>(c)) * 0x100000001B3;
  return start;
}

void sort_names(Names& names);
bool has_name(const Names& names, Name name);

/// A place in a file: the number of Includes before it.
using Position = std::uint32_t;

/// One arm of an `#if`.
struct Branch {
  /// The arm around it, as an index of Outline::branches plus one; zero for none. So is every `branch`.
  std::uint32_t outer = 0;
  /// The identifiers of its own condition, and of the arms before it.
  Names names;
  /// It is taken only if each of these lists has a macro that is defined.
  std::vector<Names> needs;
};

struct Include {
  enum class Form : std::uint8_t { quoted, angled, computed };
  /// For a computed one, the macro that it starts with.
  std::string name;
  Form form = Form::quoted;
  bool next = false;
  /// Under an `#if` other than the include guard.
  bool conditional = false;
  /// Inside a namespace, a class or a statement.
  bool nested = false;
  /// Only a `__has_include`.
  bool probe = false;
  std::uint32_t branch = 0;
};

/// The name of the macro that stands for `#pragma pack`.
inline constexpr std::string_view packing = "#pack";

/// A `#define`, or anything else that changes a macro.
struct Macro {
  std::string name;
  Position position = 0;
  bool conditional = false;
  std::uint32_t branch = 0;
  bool undefines = false;
  /// It is a `pop_macro`.
  bool restores = false;
  bool has_parameters = false;
  bool pastes = false;
  /// It may expand to an `mb::` attribute, or to a part of one.
  bool marks = false;
  bool instantiates = false;
  /// It may expand to a declaration, or make a statement into one.
  bool may_declare = false;
  /// It may expand to a using-directive.
  bool directs = false;
  /// It is one `;`, `,` or `=`.
  bool punctuates = false;
  /// It is one identifier or literal.
  bool is_atom = false;
  /// It opens a brace that it does not close, or the reverse.
  bool unbalanced = false;
  /// The identifiers of its text and of the conditions around it.
  Names uses;
  Names declares;
  /// The identifiers that `##` joins to something.
  std::vector<std::string> pasted;
};

/// A statement at namespace scope that a record could depend on.
struct Declaration {
  enum class Kind : std::uint8_t {
    forward,
    type,
    other,
    specialization,
    /// A constexpr one, with its body.
    function,
    /// Any other function or variable.
    value,
    instantiation,
    directive,
    expansion
  };
  Kind kind = Kind::other;
  Position position = 0;
  Position end = 0;
  bool conditional = false;
  /// Zero also when it ends in another branch than it starts in.
  std::uint32_t branch = 0;
  bool is_template = false;
  /// It declares or defines a class, and not an enum.
  bool is_class = false;
  /// It is an enum whose enumerators belong to the namespace.
  bool is_unscoped = false;
  /// Its `names` are then those of its class and its operands.
  bool is_operator = false;
  /// It seems only to declare a class, but has default arguments, or may be a variable of that class.
  bool says_more = false;
  /// It is an expansion, and its arguments look like a declaration.
  bool holds_declaration = false;
  /// It is a template that may look at the member functions of its arguments.
  bool probes_arguments = false;
  /// Some of `leading` can only be macros.
  bool may_hide_mark = false;
  /// Of its tokens.
  Name digest = 0;
  /// The whole path of its namespace, and the last name in that; zero for none.
  Name scope = 0;
  Name innermost = 0;
  Names names;
  /// The identifiers that it looks up, and those of its namespaces and conditions.
  Names uses;
  /// Those of them that are only the type of a field or an alias, perhaps inside a wrapper.
  Names named;
  /// Those of them that are only pointed to, and its own name.
  Names pointed;
  /// Those of its namespaces and conditions.
  Names around;
  /// Those that only a macro could change: keywords, attributes, and the names that it gives to members.
  Names spelled;
  /// Those of a class's member functions, less the bodies that decide no type; or of the rest of an
  /// expansion's statement.
  Names unread;
  /// Those between a class's keyword and its name; the macros that an expansion starts with; or the path that
  /// a directive or a namespace alias leads to.
  Names leading;
  /// Those of the members that are marked `embed`.
  Names embedded;
  /// Those inside a `decltype`, a type trait or the like.
  Names probed;
};

struct Outline {
  /// Empty in a brief outline.
  std::vector<Branch> branches;
  std::vector<Include> includes;
  std::vector<Macro> macros;
  /// The identifiers of its conditions, the guard aside, and where each is first tested.
  Names tested;
  std::vector<Position> tested_at;
  /// Those of them that users may define: the rest start with `_`.
  Names switches;
  /// Those of them that decide an `#include`.
  Names include_switches;
  /// Every identifier, and where it first stands; in a brief outline, only those of directives.
  Names words;
  std::vector<Position> words_at;
  std::vector<Declaration> declarations;
  /// The names of its types, constants and templates, each with a space after it. A macro may paste one.
  std::string spellings;
  Name guard = 0;
  bool once = false;
  /// It holds an `mb::` attribute.
  bool marks = false;
  /// It leaves a brace open, or closes one that it did not open.
  bool unbalanced = false;
  /// A condition decides which namespace is open.
  bool scopes_vary = false;
  /// It has only the directives, which is enough for a library's header.
  bool brief = false;
};

void members(auto& visit, Branch& branch) { visit(branch.outer, branch.names, branch.needs); }
void members(auto& visit, Include& include) {
  visit(include.name, include.form, include.next, include.conditional, include.nested, include.probe,
        include.branch);
}
void members(auto& visit, Macro& macro) {
  visit(macro.name, macro.position, macro.conditional, macro.branch, macro.undefines, macro.restores,
        macro.has_parameters, macro.pastes, macro.marks, macro.instantiates, macro.may_declare, macro.directs,
        macro.punctuates, macro.is_atom, macro.unbalanced, macro.uses, macro.declares, macro.pasted);
}
void members(auto& visit, Declaration& found) {
  visit(found.kind, found.position, found.end, found.conditional, found.branch, found.is_template,
        found.is_class, found.is_unscoped, found.is_operator, found.says_more, found.holds_declaration,
        found.probes_arguments, found.may_hide_mark, found.digest, found.scope, found.innermost, found.names,
        found.uses, found.named, found.pointed, found.around, found.spelled, found.unread, found.leading,
        found.embedded, found.probed);
}
void members(auto& visit, Outline& file) {
  visit(file.branches, file.includes, file.macros, file.tested, file.tested_at, file.switches,
        file.include_switches, file.words, file.words_at, file.declarations, file.spellings, file.guard,
        file.once, file.marks, file.unbalanced, file.scopes_vary, file.brief);
}

/// `text` is UTF-8 or a legacy code page. Text that has the word `mb` gets a whole outline in any case.
Outline outline_of(std::string_view text, bool brief = false);

}  // namespace mb::sources
