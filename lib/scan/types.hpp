#pragma once

// The table of C++ types and their columns.

#include <optional>
#include <string>
#include <vector>

#include "model/entry.hpp"
#include "scan/attributes.hpp"
#include "scan/libraries.hpp"

namespace mb::scan {

enum class Form {
  text,
  integer,
  real,
  boolean,
  enumeration,
  one_of,
  /// The type has a column, but no constant default: bytes, times, UUIDs, JSON, vectors.
  other_column,
  reference,
  list,
  unmapped,
};

/// The argument of `references`, and the namespace that it was written in.
struct Referred {
  LocatedString name;
  std::string scope;
};

/// A class that is stored as what it holds.
struct Wrapper {
  clang::QualType type;
  /// The member is null for an atomic.
  const clang::FieldDecl* member = nullptr;
};

struct FieldType {
  Form form = Form::unmapped;
  /// This is the column type of the canonical type. For an enum it has only its kind.
  Domain domain;
  /// This is the type inside any optionals and wrappers, resolved.
  WrittenType value;
  /// The outermost wrapper comes first.
  std::vector<Wrapper> wrappers;
  /// This is the first `references` on the way to `value`.
  std::optional<Referred> referred;
  bool optional = false;
  bool pointer = false;
  /// These are the first `type` attribute on the way to `value`, and the type names before it.
  std::optional<Attribute> sql_type;
  std::vector<std::string> names;
  /// These are the names of `value.possible_aliases`.
  std::vector<std::string> doubtful_names;
  /// This is the class that a reference or a list refers to.
  const clang::CXXRecordDecl* target = nullptr;
  /// This is the Key of a Ref, and null for any other type.
  clang::QualType ref_key;

  /// Returns the type inside the optionals, with its wrappers still on.
  clang::QualType declared() const { return wrappers.empty() ? value.type : wrappers.front().type; }
  /// Whether `value` is the target itself, and no pointer, Ref or list.
  bool holds_its_target() const { return target != nullptr && value.type->getAsCXXRecordDecl() == target; }
};

FieldType classify(Unit& unit, const WrittenType& written, KnownTypes known);

std::optional<Referred> read_referred(Unit& unit, const clang::Decl& decl);

}  // namespace mb::scan
