#pragma once

#include <string>

#include "mb/spec.hpp"

namespace mb {

/// Describes the first reference in the spec to something that it lacks, or returns an empty string. The
/// linker never makes such a spec; a hand edit or a merge of two branches can.
std::string find_inconsistency(const SchemaSpec& spec);

}  // namespace mb
