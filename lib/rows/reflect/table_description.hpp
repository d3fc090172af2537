#pragma once

// Describes a table of the catalog as a generated header would.

#include <vector>

#include "reflect/relations.hpp"

namespace mb::rows::detail {

/// The prepared statements of pooled connections point at a description, so it lasts as long as the program.
/// Equal ones are kept once.
const TableDescription& describe_table(const CatalogTable& table, const std::vector<CatalogTable>& around,
                                       const std::vector<NamedRelation>& relations);

}  // namespace mb::rows::detail
