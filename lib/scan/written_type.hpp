#pragma once

// A type as the user wrote it. Clang forgets an alias that is passed as a template argument, so the arguments
// that were written on the way to a type travel with it.

#include <llvm/ADT/STLFunctionalExtras.h>

#include <vector>

#include "scan/unit.hpp"

namespace mb::scan {

struct Binding {
  /// The owner is a class template's specialisation, or an alias template.
  const clang::Decl* owner;
  std::vector<clang::TemplateArgument> written;
};

struct WrittenType {
  clang::QualType type;
  std::vector<Binding> bindings;
  /// The type may have been written as one of these aliases, but Clang no longer says which.
  std::vector<const clang::TypedefNameDecl*> possible_aliases;

  /// Returns another type that was written in the same place, such as that of a member.
  WrittenType with(clang::QualType other) const { return {other, bindings}; }
};

/// Strips every alias, outermost first, and shows each to `visit`.
WrittenType resolve(WrittenType written,
                    llvm::function_ref<void(const clang::TypedefNameDecl&)> visit = nullptr);

/// Returns a type argument of a resolved class.
WrittenType type_argument(const WrittenType& resolved, unsigned index);

clang::QualType type_of(Unit& unit, const clang::TagDecl& tag);

/// Returns the class's definition, instantiated if need be, or null when the unit has none.
const clang::CXXRecordDecl* complete_class(Unit& unit, clang::QualType type, clang::SourceLocation needed_at);

struct ClassPart {
  const clang::CXXRecordDecl* decl;
  WrittenType written;
};

/// Returns all the bases of a complete class and then the class, in the order of their fields. A virtual base
/// comes once.
std::vector<ClassPart> class_parts(const WrittenType& resolved);

}  // namespace mb::scan
