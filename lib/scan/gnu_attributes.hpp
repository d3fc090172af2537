#pragma once

#include "scan/attributes.hpp"

namespace mb::scan {

/// GCC 12 rejects a class that has both kinds of attribute between its keyword and its name, in either order.
void warn_of_gnu_attribute(Unit& unit, const clang::TagDecl& tag, const Attributes& attrs);

}  // namespace mb::scan
