#pragma once

#include "model/entry.hpp"
#include "scan/written_type.hpp"

namespace mb::scan {

/// What the value of an embedded field looks like as JSON. A class that holds itself is `unknown` the second
/// time, and so is whatever lies past a thousand members.
Shape describe_shape(Unit& unit, const WrittenType& type, const clang::FieldDecl& field);

}  // namespace mb::scan
