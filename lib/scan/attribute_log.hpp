#pragma once

// Teaches Clang the `mb::` attributes, and keeps a list of where they were written.

#include <clang/AST/Attr.h>
#include <clang/Lex/Preprocessor.h>
#include <llvm/ADT/DenseMap.h>
#include <llvm/ADT/SetVector.h>

#include <memory>
#include <string_view>
#include <vector>

namespace mb::scan {

/// An `mb::` attribute is kept on its declaration as this. Like AnnotateAttr it follows instantiation and is
/// saved in a precompiled header; unlike it, it leaves the object code as it is.
using StoredAttribute = clang::AnnotateTypeAttr;

/// `unique` for what was written as `mb::unique`; empty for anyone else's annotation.
std::string_view attribute_name(const StoredAttribute& attribute);

/// An `mb::` attribute as the preprocessor saw it, whatever Clang then made of it.
struct AttributeOccurrence {
  std::string_view name;
  clang::SourceLocation where;
  /// `struct`, `class` or `enum`, when that word follows the closing brackets.
  std::string_view before_keyword;
  /// It stands between a type and a name.
  bool after_type = false;
  /// It reached a declaration outside any function.
  bool attached = false;
};

struct AttributeLog {
  std::vector<AttributeOccurrence> occurrences;
  /// By an attribute's last token, which is all that every version of Clang tells of its place.
  llvm::DenseMap<clang::SourceLocation, std::size_t> occurrence_ending_at;
  llvm::SetVector<clang::Decl*> declarations;
};

/// The log fills as the unit is parsed.
std::shared_ptr<AttributeLog> watch_attributes(clang::Preprocessor& preprocessor);

}  // namespace mb::scan
