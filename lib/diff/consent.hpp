#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "diff/hazards.hpp"

namespace mb {

/// Those of the consent's names that cover one of the concerns.
std::vector<std::string> names_in_use(const Consent& consent, const std::vector<Hazard>& hazards);

/// Throws with Exit::usage for each name of the consent that covers none.
void refuse_unused_names(const Consent& consent, const std::vector<Hazard>& hazards);

/// An error for each concern that needs consent and has none, and a last one with the flags for all of them.
std::vector<Diagnostic> find_blocked(const Consent& consent, const std::vector<Hazard>& hazards,
                                     const std::function<bool(const Hazard&)>& needs_consent,
                                     std::string_view command);

}  // namespace mb
