#pragma once

// Turns a field's constant initialiser into the SQL of its column's default.

#include <optional>
#include <string>

#include "scan/types.hpp"

namespace mb::scan {

struct Default {
  std::optional<std::string> sql;
  /// If the initialiser is an enum value that no enumerator has, this is that value.
  std::string unlabelled;
};

/// Returns the SQL for a field's initialiser, when that is constant and of a type that gets a default.
/// `column` is the type that the column has in the end, as far as the sources say.
Default constant_default(Unit& unit, const clang::FieldDecl& field, const FieldType& type,
                         const Domain& column);

/// Whether the field has an initialiser that says more than `{}`.
bool has_chosen_value(Unit& unit, const clang::FieldDecl& field);

}  // namespace mb::scan
