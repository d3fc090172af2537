#pragma once

// Finds a table by a name that may come from anywhere. The name is only compared, and never enters any SQL.

#include <string>
#include <string_view>
#include <vector>

#include "reflect/catalog_reader.hpp"

namespace mb::rows::detail {

/// Each of these returns the table as `CatalogReader::list` has it, or throws an Error. A table whose own
/// name has a dot comes before `schema.name`.
CatalogTable find_table(Pool& pool, std::string_view name);
CatalogTable find_table(Pool& pool, std::string_view schema, std::string_view name);

/// Returns `schema.name`, or the name alone if that finds the table.
std::string shortest_name(const CatalogTable& table);

/// Returns the names in quotes, as in `'a', 'b' or 'c'`.
std::string list_choices(const std::vector<std::string>& names);
/// Returns `. Did you mean 'a' or 'b'?`, or nothing if no name is near.
std::string suggest_names(std::string_view wanted, const std::vector<std::string>& names);

}  // namespace mb::rows::detail
