#pragma once

// The values of constant expressions. Nothing here reports an error: what is not constant has no value.

#include <clang/Sema/Sema.h>

#include <optional>
#include <string>

namespace mb::scan {

/// A literal, a `const char*`, a character, or anything with constant `data()` and `size()`. A string built
/// from such text counts too, even in a standard where building it is no constant expression.
std::optional<std::string> constant_text(clang::Sema& sema, clang::Expr& expression);

/// What the function returns, as text. When there is none, `reason` may say why in Clang's words.
std::optional<std::string> returned_text(clang::Sema& sema, clang::FunctionDecl& function,
                                         std::string& reason);

/// The value after conversion to `type`.
std::optional<clang::APValue> constant_value(clang::Sema& sema, clang::Expr& expression,
                                             clang::QualType type);

/// The expression that an optional is made from, or the expression itself when it is no optional. An empty
/// optional gives null, or an expression that is not constant.
clang::Expr* without_optional(clang::Sema& sema, clang::Expr& expression);

/// What the braces of an aggregate give to one of its members. Null for any other expression.
clang::Expr* member_initializer(clang::Expr& expression, const clang::FieldDecl& member);
/// What an atomic of this type is made from. Null when that cannot be told.
clang::Expr* atomic_initializer(clang::Sema& sema, clang::Expr& expression, clang::QualType atomic);
/// `{}`, or `T()`.
bool is_empty_braces(clang::Expr& expression);

bool is_optional(clang::QualType type);

}  // namespace mb::scan
