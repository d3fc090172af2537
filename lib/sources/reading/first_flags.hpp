#pragma once

// Chooses the flags under which each marked file is first read alone, so that many files share them, and with
// them a unit and a preamble. It is only a guess: each reading is then compared with the file's own units.

#include "sources/reading/resolver.hpp"

namespace mb::sources {

/// Returns, for each marked file, a unit with the chosen flags, or null if the file is not to be read alone.
std::vector<const TranslationUnit*> choose_first_flags(const std::vector<MarkedFile>& marked_files,
                                                       ScopeContext& context);

}  // namespace mb::sources
