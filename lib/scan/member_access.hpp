#pragma once

// How generated code, which stands in `mb::rows::Access`, reaches the members of a class.

#include "model/declaration.hpp"
#include "scan/unit.hpp"

namespace mb::scan {

/// Fills in all that follows from the member's declaration. `holder` has the member, or inherits it.
CppMember describe_member(Unit& unit, const clang::CXXRecordDecl& holder, const clang::FieldDecl& member);

/// Completes the description of a class whose members are listed.
void describe_class(Unit& unit, const clang::CXXRecordDecl& record, CppType& type);

}  // namespace mb::scan
