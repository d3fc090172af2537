#pragma once

// Finds the source text that a record depends on. It starts from the declarations that were read for the
// record's entries, and follows their types and constant expressions through the AST.

#include <clang/AST/Decl.h>

#include <vector>

namespace mb::scan {

struct UsedDeclaration {
  clang::SourceRange range;
  /// These parts of the range are ignored. Each runs from a member function to the member after it.
  std::vector<clang::SourceRange> functions;
  /// The range declares a class that is used by name alone.
  bool is_optional = false;
};

struct Uses {
  std::vector<UsedDeclaration> declarations;
  /// One of the declarations is an enum with no definition.
  bool lacks_definition = false;
  /// Clang found an error in one of the declarations.
  bool has_invalid = false;
};

/// Returns what the declarations use, themselves included.
Uses find_uses(llvm::ArrayRef<const clang::Decl*> declarations);

}  // namespace mb::scan
