#pragma once

// Shapes: what a value looks like inside a column, so that a renamed member or label can be migrated.

#include "model/entry.hpp"
#include "scan/types.hpp"

namespace mb::scan {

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
