#pragma once

#include <string>

#include "mb/spec.hpp"

namespace mb {

/// The first way in which the spec refers to something that it lacks, or empty. The linker never makes such a
/// spec; a hand edit or a merge of two branches can.
std::string find_inconsistency(const SchemaSpec& spec);

}  // namespace mb
