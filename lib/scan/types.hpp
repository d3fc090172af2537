#pragma once

// The table of C++ types and their columns.

#include <optional>
#include <string>
#include <vector>

#include "model/entry.hpp"
#include "scan/written_type.hpp"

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

struct FieldType {
  Form form = Form::unmapped;
  /// What the canonical type gives. For an enum, only its kind.
  Domain domain;
  /// The type inside any optionals, resolved.
  WrittenType value;
  bool optional = false;
  bool pointer = false;
  /// The first `type` attribute on the way to `value`, and the names before it.
  std::optional<Written> sql_type;
  std::vector<std::string> names;
  /// Those of `value.doubtful_aliases`.
  std::vector<std::string> doubtful_names;
  /// For a reference or a list.
  const clang::CXXRecordDecl* target = nullptr;
  /// The Key of a Ref; else null.
  clang::QualType ref_key;
};

FieldType classify(Unit& unit, const WrittenType& written);

/// What a raw pointer, a smart pointer or a reference leads to.
std::optional<WrittenType> pointee_of(const WrittenType& resolved);
/// The element of a standard sequence or set.
std::optional<WrittenType> element_of(const WrittenType& resolved);

}  // namespace mb::scan
