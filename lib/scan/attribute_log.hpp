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

/// An `mb::` attribute is kept on its declaration as this type. Like AnnotateAttr it follows instantiation
/// and is saved in a precompiled header; unlike it, it leaves the object code as it is.
using StoredAttribute = clang::AnnotateTypeAttr;

/// Returns `unique` for what was written as `mb::unique`, and an empty string for an annotation that is not
/// mb's.
std::string_view attribute_name(const StoredAttribute& attribute);

/// An `mb::` attribute as the preprocessor saw it, whatever Clang then made of it.
struct AttributeOccurrence {
  std::string_view name;
  clang::SourceLocation where;
  /// This is `struct`, `class` or `enum`, when that word follows the closing brackets.
  std::string_view before_keyword;
  /// The attribute stands between a type and a name.
  bool after_type = false;
  /// The attribute reached a declaration outside any function.
  bool attached = false;
};

struct AttributeLog {
  std::vector<AttributeOccurrence> occurrences;
  /// The key is an attribute's last token, which is the only part of its place that every version of Clang
  /// gives.
  llvm::DenseMap<clang::SourceLocation, std::size_t> occurrence_ending_at;
  llvm::SetVector<clang::Decl*> declarations;
};

/// The log fills as the unit is parsed.
std::shared_ptr<AttributeLog> watch_attributes(clang::Preprocessor& preprocessor);

}  // namespace mb::scan
