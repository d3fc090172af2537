#pragma once

// Matches the names that the user gave to `--allow` against a plan's hazards.

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "diff/hazards.hpp"

namespace mb {

/// Returns the consent's names that cover one of the hazards.
std::vector<std::string> names_in_use(const Consent& consent, const std::vector<Hazard>& hazards);

/// Throws with Exit::usage for each name of the consent that covers no hazard.
void refuse_unused_names(const Consent& consent, const std::vector<Hazard>& hazards);

/// Returns an error for each hazard that needs consent and has none, and a last error with the flags for all
/// of them.
std::vector<Diagnostic> find_blocked(const Consent& consent, const std::vector<Hazard>& hazards,
                                     const std::function<bool(const Hazard&)>& needs_consent,
                                     std::string_view command);

}  // namespace mb
