#pragma once

// Chooses the attribute that an error suggests first for a field with no column type.

#include "model/entry.hpp"
#include "scan/types.hpp"

namespace mb::scan {

/// Guesses what the user wants for a field that has no column type, and is no reference. It looks into a
/// class only when the field holds that by value, so every unit gives the same answer.
Remedy likely_remedy(Unit& unit, const clang::FieldDecl& field, const FieldType& type, bool holds_values);

}  // namespace mb::scan
