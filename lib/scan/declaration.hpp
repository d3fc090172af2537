#pragma once

// Describes a record's class for generated code, with every type that its fields hold.

#include <vector>

#include "model/declaration.hpp"
#include "scan/members.hpp"

namespace mb::scan {

/// `fields` are the record's, once flattened. It reports nothing: the entry's own readers do that.
Declaration read_declaration(Unit& unit, const std::vector<Field>& fields,
                             const clang::CXXRecordDecl& record);

}  // namespace mb::scan
