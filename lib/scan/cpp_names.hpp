#pragma once

// Spells types for generated code, which stands outside the user's namespaces and classes.

#include "model/declaration.hpp"
#include "scan/unit.hpp"

namespace mb::scan {

CppName cpp_name(Unit& unit, const clang::TagDecl& tag);

/// Sums up a type, exactly as `signature` of <mb/rows/generated.hpp> does.
std::string signature_of(const clang::ASTContext& context, clang::QualType type);

}  // namespace mb::scan
