#pragma once

// The rules for `mb::version`, which only the row library acts on.

#include <vector>

#include "scan/members.hpp"

namespace mb::scan {

/// `fields` are the record's, once its key is chosen.
void check_version(Unit& unit, const std::vector<Field>& fields, const Entry& entry);

}  // namespace mb::scan
