#pragma once

// Evaluates constant expressions. Nothing here reports an error: what is not constant has no value.

#include <clang/Sema/Sema.h>

#include <optional>
#include <string>

namespace mb::scan {

/// Evaluates a literal, a `const char*`, a character, or anything with constant `data()` and `size()`. A
/// string built from such text counts too, even in a standard where building it is no constant expression.
std::optional<std::string> constant_text(clang::Sema& sema, clang::Expr& expression);

/// Evaluates what the function returns, as text. When there is none, `reason` may say why in Clang's words.
std::optional<std::string> returned_text(clang::Sema& sema, clang::FunctionDecl& function,
                                         std::string& reason);

/// Returns the value after conversion to `type`.
std::optional<clang::APValue> constant_value(clang::Sema& sema, clang::Expr& expression,
                                             clang::QualType type);

/// Returns the expression that an optional is made from, or the expression itself when it is no optional. An
/// empty optional gives null, or an expression that is not constant.
clang::Expr* without_optional(clang::Sema& sema, clang::Expr& expression);

/// Returns what the braces of an aggregate give to one of its members, or null for any other expression.
clang::Expr* member_initializer(clang::Expr& expression, const clang::FieldDecl& member);
/// Returns the expression that an atomic of this type is made from, or null when that cannot be told.
clang::Expr* atomic_initializer(clang::Sema& sema, clang::Expr& expression, clang::QualType atomic);
/// Whether the expression is `{}` or `T()`.
bool is_empty_braces(clang::Expr& expression);

bool is_optional(clang::QualType type);

}  // namespace mb::scan
