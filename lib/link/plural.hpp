#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace mb::link {

/// Puts the last word of a snake_case name in the English plural. The rules are part of the stored format: a
/// change to them would rename users' tables.
std::string plural(std::string_view name);
/// Returns the names whose plural this is.
std::vector<std::string> singulars(std::string_view name);

}  // namespace mb::link
