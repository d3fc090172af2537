#pragma once

#include <span>
#include <vector>

#include "sources/text/outline.hpp"
#include "sources/text/tokens.hpp"

namespace mb::sources {

/// What one statement at namespace scope declares and uses: the macros that it starts with, and itself.
/// Their places and scopes are left to the caller, and their lists are not yet sorted.
std::vector<Declaration> declarations_in(std::span<const Token> statement);

/// Whether the start of a statement has the `=` of an initialiser, so that a closing brace does not end it.
bool has_initializer(std::span<const Token> statement);

/// Those that old headers define as macros for C, which must not look like a clash with a record.
bool is_keyword(Name word);

}  // namespace mb::sources
