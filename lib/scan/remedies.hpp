#pragma once

#include "model/entry.hpp"
#include "scan/types.hpp"

namespace mb::scan {

/// What the user most likely wants for a field that turns out to have no column type, and to be no reference.
/// It looks into a class only when the field holds that by value, so every unit gives the same answer.
Remedy likely_remedy(Unit& unit, const clang::FieldDecl& field, const FieldType& type, bool holds_values);

}  // namespace mb::scan
