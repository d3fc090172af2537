#pragma once

// What the statements that change rows have in common.

#include <string>

#include "query/parameters.hpp"

namespace mb::rows::detail {

/// Returns the assignment that raises the table's version, or nothing if it has none.
std::string raised_version(const TableInfo& table);

/// Throws a ValueError if the value would take a row out of the table's scope. A null pointer is a computed
/// value.
void require_within_scope(const UntypedTable& table, int column, const Value* value, Arena& arena);

}  // namespace mb::rows::detail
