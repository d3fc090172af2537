#pragma once

// Shapes: what a value looks like inside a column, so that a renamed member or label can be migrated.

#include "model/entry.hpp"
#include "scan/types.hpp"

namespace mb::scan {

/// Whether every unit that has the field has the definition too. A type that the field's file only declares
/// is complete in some units and not in others, and an entry must be the same from all of them.
bool is_defined_for(Unit& unit, const clang::TagDecl& record, const clang::FieldDecl& field);

/// An entry must not depend on the record that a field refers to, which a unit may only have declared.
bool may_be_record(Unit& unit, clang::QualType type, const clang::FieldDecl& field);

/// Describes the value of an embedded field as JSON. A class that holds itself is `unknown` the second time,
/// and so is whatever lies past a thousand members.
Shape describe_shape(Unit& unit, const WrittenType& type, const clang::FieldDecl& field);

/// Returns nothing for a type that is no container, or for one that holds pointers or references.
std::optional<ValueContainer> describe_container(Unit& unit, const FieldType& type,
                                                 const clang::FieldDecl& field);

/// Returns the shape of a field that holds an enum or a list of them. For any other field it returns nothing,
/// and does not look into its types.
std::optional<Shape> describe_enum_shape(Unit& unit, const FieldType& type, const clang::FieldDecl& field);

/// Where a field is not embedded, mb does not know how its class is stored, and so cannot rename a member.
void warn_of_renamed_members(Unit& unit, const FieldType& type, const clang::FieldDecl& field);

}  // namespace mb::scan
