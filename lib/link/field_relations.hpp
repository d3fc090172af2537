#pragma once

// Says which columns join each field to the rows that it leads to.

#include <vector>

#include "link/linked_records.hpp"
#include "link/schema_builder.hpp"

namespace mb::link {

/// Returns a list for each record, in order. Linking must have found no error.
std::vector<std::vector<FieldRelation>> field_relations(const Records& records,
                                                        const std::vector<Junction>& junctions);

}  // namespace mb::link
