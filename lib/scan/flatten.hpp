#pragma once

#include <vector>

#include "scan/members.hpp"

namespace mb::scan {

/// Puts the members of each flattened field in its place, at any depth, and leaves out what is ignored. What
/// such a field says about all of its columns goes to the entry.
std::vector<Field> flatten_fields(Unit& unit, std::vector<Field> fields, Entry& entry);

}  // namespace mb::scan
