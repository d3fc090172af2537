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
  /// Has a column, but no constant default: bytes, times, UUIDs, JSON, vectors.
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
  /// Null for an atomic.
  const clang::FieldDecl* member = nullptr;
};

struct FieldType {
  Form form = Form::unmapped;
  /// What the canonical type gives. For an enum, only its kind.
  Domain domain;
  /// The type inside any optionals and wrappers, resolved.
  WrittenType value;
  /// Outermost first.
  std::vector<Wrapper> wrappers;
  /// The first `references` on the way to `value`.
  std::optional<Referred> referred;
  bool optional = false;
  bool pointer = false;
  /// The first `type` attribute on the way to `value`, and the names before it.
  std::optional<Attribute> sql_type;
  std::vector<std::string> names;
  /// These are the names of `value.doubtful_aliases`.
  std::vector<std::string> doubtful_names;
  /// This is the class that a reference or a list refers to.
  const clang::CXXRecordDecl* target = nullptr;
  /// The Key of a Ref; else null.
  clang::QualType ref_key;

  /// The type inside the optionals alone.
  clang::QualType declared() const { return wrappers.empty() ? value.type : wrappers.front().type; }
  /// Whether `value` is the target itself, and no pointer, Ref or list.
  bool holds_its_target() const { return target != nullptr && value.type->getAsCXXRecordDecl() == target; }
};

FieldType classify(Unit& unit, const WrittenType& written, Known known);

std::optional<Referred> read_referred(Unit& unit, const clang::Decl& decl);

}  // namespace mb::scan
