#pragma once

#include "model/entry.hpp"
#include "scan/members.hpp"

namespace mb::scan {

/// Adds the field's column, its relationship or both.
void add_field(Unit& unit, const Field& field, Entry& entry);

}  // namespace mb::scan
