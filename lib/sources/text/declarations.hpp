#pragma once

#include <span>
#include <vector>

#include "sources/text/outline.hpp"
#include "sources/text/tokens.hpp"

namespace mb::sources {

/// What one statement at namespace scope declares and uses: the macros that it starts with, and itself.
/// Their places and scopes are left to the caller, and their lists are not yet sorted.
std::vector<Declaration> declarations_in(std::span<const Token> statement);

/// The `a, b = {};` that follows the closing brace of a class or an enum.
Declaration variables_after(const Declaration& type, std::span<const Token> declarators);

}  // namespace mb::sources
