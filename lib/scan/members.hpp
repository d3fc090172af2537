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
  /// An enclosing field has a value of its own, which overrides the member's initialiser.
  bool overridden = false;
};

/// A flattened field, and the struct that it holds.
struct FlattenedField {
  const clang::FieldDecl* decl;
  const clang::CXXRecordDecl* record;
  /// The field, or a flattened field around it, has an initialiser.
  bool initialized = false;
};

/// A field of a record, with what the record's own attributes say about it.
struct Field {
  const clang::FieldDecl* decl;
  WrittenType type;
  Attributes attrs;
  std::string name;
  /// This is the name that the field's column has if the field is not a reference.
  std::string column;
  /// This is the field's own place; or that of the user's class or field, when a library declares it.
  Location where;
  /// If the field comes from a library's base class, this names that class.
  std::string base;
  bool embedded = false;
  bool array = false;
  bool flattened = false;
  bool ignored = false;
  bool key = false;
  /// The record has no key, unless `field_prefixes` makes this one `id`.
  bool may_be_key = false;
  /// The path is empty unless the field is a member of a flattened struct.
  std::vector<FieldStep> path;
  /// These are the flattened fields around a member, outermost first.
  std::vector<FlattenedField> outer;
  Enclosure enclosure;
  /// These are the record's attributes about the members of this field, as in `ignore("home.cache")`.
  Attributes member_attrs;
};

/// The class whose members are wanted.
struct OwningClass {
  WrittenType type;
  std::string name;
  Location where;
  /// These include the attributes that the class inherits from its bases.
  const Attributes& attrs;
  bool verbatim = false;
};

/// Returns the fields of the class and its bases, ignored ones too. Reports the fields that cannot be
/// columns.
std::vector<Field> read_members(Unit& unit, const OwningClass& holder);

/// Finds a field by its own name, else by its column's.
Field* find_field(std::vector<Field>& fields, const std::string& name, bool verbatim);

/// Whether the base holds nothing of the user's, as `QObject`.
bool is_passed_over(const clang::CXXRecordDecl& base);

/// Whether a class that is used at `user` stands outside the project, where the user cannot edit it.
bool is_from_library(Unit& unit, const clang::CXXRecordDecl& record, const Location& user);

}  // namespace mb::scan
