#pragma once

#include <optional>
#include <string>

#include "scan/types.hpp"

namespace mb::scan {

/// The SQL for a field's initialiser, when that is constant and of a type that gets a default. `column` is
/// the type that the column has in the end, as far as the sources say.
std::optional<std::string> constant_default(Unit& unit, const clang::FieldDecl& field, const FieldType& type,
                                            const Domain& column);

}  // namespace mb::scan
