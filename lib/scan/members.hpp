#pragma once

// The data members of a record, or of a struct that it flattens.

#include <optional>
#include <string>
#include <vector>

#include "model/entry.hpp"
#include "scan/attributes.hpp"
#include "scan/written_type.hpp"

namespace mb::scan {

/// What the flattened fields around a member say about it.
struct Enclosure {
  bool optional = false;
  bool initialized = false;
  bool not_null = false;
  /// One of them has a value of its own, which the member's initialiser does not give.
  bool overridden = false;
};

/// A field of a record, with what the record's own attributes say about it.
struct Field {
  const clang::FieldDecl* decl;
  WrittenType type;
  Attributes attrs;
  std::string name;
  /// The name of its column, were it no reference.
  std::string column;
  /// Its own place; or the user's class or field, when a library declares it.
  Location where;
  /// The library's base class that brings it.
  std::string base;
  bool embedded = false;
  bool array = false;
  bool flattened = false;
  bool ignored = false;
  bool key = false;
  /// The record has no key, unless `field_prefixes` makes this one `id`.
  bool may_be_key = false;
  /// Empty unless it is a member of a flattened struct.
  std::vector<FieldStep> path;
  Enclosure enclosure;
  /// What the record says about the members of this field, as in `ignore("home.cache")`.
  Attributes member_attrs;
};

/// The class whose members are wanted.
struct Holder {
  WrittenType type;
  std::string name;
  Location where;
  /// These include the attributes that it takes over from its bases.
  const Attributes& attrs;
  bool verbatim = false;
};

/// The fields of the class and its bases, ignored ones too. Reports those that can be no columns.
std::vector<Field> read_members(Unit& unit, const Holder& holder);

/// By the field's own name, else by its column's.
Field* find_field(std::vector<Field>& fields, const std::string& name, bool verbatim);

/// Whether a class that is used at `user` stands outside the project, where the user cannot edit it.
bool is_from_library(Unit& unit, const clang::CXXRecordDecl& record, const Location& user);

}  // namespace mb::scan
