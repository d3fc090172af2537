#pragma once

// A record's class as generated C++ needs it: how to name it, how to reach its members, and what the compiler
// cannot find out about their types. The scanner stores it in Entry::declaration, and no schema depends on
// it.

#include <string>
#include <string_view>
#include <vector>

namespace mb {

/// The ways in which code outside the user's file can refer to a class or an enum.
struct CppName {
  /// This is the identity, as in Entry::cpp_type.
  std::string identity;
  /// This is the name from the global namespace, as in `::shop::Event<::shop::Click>`. It may be empty.
  std::string spelled;
  /// This is `struct`, `class` or `enum`, and a space. With it, no function of the same name hides the type.
  std::string keyword;
  /// `spelled` has a part that is a private or protected member of a class.
  bool is_private = false;
  /// Compilers print the type as one of these. They differ over inline namespaces and aliases.
  std::vector<std::string> printed;
  /// This declares the class ahead of its definition. It is empty for a template's or a nested class.
  std::string forward;
  bool operator==(const CppName&) const = default;
};

struct CppEnumerator {
  std::string label;
  /// This is the enumerator's name, or its value in decimal where the name is private.
  std::string name;
  bool operator==(const CppEnumerator&) const = default;
};

struct CppMember {
  std::string name;
  /// This is the member's key in JSON, where that is not its name.
  std::string key;
  /// This is the position of the member's type in Declaration::types, or 0 if the type needs no description.
  int type = 0;
  /// This sums up the type, as `signature` of <mb/rows/generated.hpp> does.
  std::string signature;
  /// Another member hides this one, so it must be named through this base.
  std::string base;
  /// Neither the member's access nor a friend declaration lets `mb::rows::Access` name it.
  bool is_private = false;
  /// For a private member, this is the class that declares it, spelled as in CppName.
  std::string owner;
  bool is_bit_field = false;
  bool is_reference = false;
  /// The member may be less aligned than its type.
  bool is_packed = false;
  /// The member, or a flattened field around it, has an initialiser.
  bool initialized = false;
  /// The field has `generated` or `default_sql`.
  bool defaulted = false;
  bool embedded = false;
  bool is_version = false;
  /// The field is a Ref, or a list of them.
  bool holds_keys = false;
  bool operator==(const CppMember&) const = default;
};

/// What lets a compiler notice that a class has gained a member.
struct MemberCount {
  /// Each is the way to an aggregate through the positions of bases, and then its number of elements.
  std::vector<std::vector<int>> aggregates;
  /// The class is no aggregate, but a structured binding takes this many names.
  int bindings = 0;
  /// The size of the class follows from the types of the members that are listed.
  bool fills_class = false;
  bool operator==(const MemberCount&) const = default;
};

/// Optionals, pointers, atomics, sequences and sets have the description of what they hold.
struct CppType {
  enum class Kind {
    /// A record, or a struct that it flattens.
    fields,
    /// A struct within JSON.
    object,
    wrapper,
    enumeration,
    /// A map, a pair, a tuple or a variant.
    arguments
  };
  Kind kind = Kind::fields;
  CppName name;
  std::vector<CppMember> members;
  std::vector<CppEnumerator> enumerators;
  /// These are positions, as in CppMember::type.
  std::vector<int> arguments;
  MemberCount count;
  /// `mb::rows::Access` may not call the default constructor.
  bool has_private_constructor = false;
  /// The user cannot edit the class.
  bool is_from_library = false;
  bool operator==(const CppType&) const = default;
};

/// What a scan finds out about a marked header as a whole.
struct HeaderFacts {
  /// The header does not compile without what its includers put before it.
  bool needs_includer = false;
  /// The header includes a generated one, directly or through others.
  bool includes_generated = false;
  /// The header has no include guard, but no unit would meet it twice if a generated header included it.
  bool needs_no_guard = false;
  bool operator==(const HeaderFacts&) const = default;
};

struct Declaration {
  HeaderFacts header;
  /// The first is the record's own class.
  std::vector<CppType> types;
};

std::string format_declaration(const Declaration& declaration);
/// Throws a mapping::Mismatch or an Error for text that the scanner did not write.
Declaration parse_declaration(std::string_view text);

/// Writes any text as a C++ string literal, in ASCII.
std::string cpp_literal(std::string_view text);

}  // namespace mb
