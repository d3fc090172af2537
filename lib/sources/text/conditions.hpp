#pragma once

// What the condition of an `#if` shows without being evaluated: that it is false unless certain macros are
// defined. Most of a portability layer is for other systems, and this is enough to pass over it.

#include <span>

#include "sources/text/outline.hpp"
#include "sources/text/tokens.hpp"

namespace mb::sources {

/// Lists of macros, each of which has a defined one whenever the condition holds.
std::vector<Names> needs_if_true(std::string_view directive, std::span<const Token> condition);
/// The same for whenever it does not.
std::vector<Names> needs_if_false(std::string_view directive, std::span<const Token> condition);

}  // namespace mb::sources
