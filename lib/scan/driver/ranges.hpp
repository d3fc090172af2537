#pragma once

// Turns used declarations into ranges of text, each with the identifiers that a macro could replace.

#include <clang/AST/ASTContext.h>

#include "scan/driver/parse_context.hpp"
#include "scan/driver/uses.hpp"

namespace mb::scan {

/// Returns the ranges sorted by file and offset. Ranges that overlap are joined, unless just one of them is
/// optional.
std::vector<sources::UsedRange> ranges_of(const std::vector<UsedDeclaration>& declarations,
                                          const clang::ASTContext& context, ParseContext& parse_context);

}  // namespace mb::scan
