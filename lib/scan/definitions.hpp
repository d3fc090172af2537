#pragma once

// Finds initialisers whose value only some units can compute. Such a field gets no default, so that its entry
// is the same from every unit.

#include <clang/AST/Decl.h>

namespace mb::scan {

/// Whether the field's initialiser reads a constant, or calls a function, that is declared in one place and
/// defined where only some of the units that see the field would see it.
bool needs_unshared_definition(const clang::FieldDecl& field, const clang::Expr& initializer);

}  // namespace mb::scan
