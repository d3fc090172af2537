#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace mb::link {

/// A snake_case name with its last word in the English plural. The rules are part of the stored format: a
/// change to them would rename users' tables.
std::string plural(std::string_view name);
/// The names whose plural this is.
std::vector<std::string> singulars(std::string_view name);

}  // namespace mb::link
