#pragma once

// Finds the type of a column on SQLite, whose own types say little: from the check that mb writes for a type,
// and else from the declared type.

#include "reflect/catalog_reader.hpp"

namespace mb::rows::detail::sqlite {

/// Sets the column's `type`, and returns its form, by its declared type alone.
JsonForm read_declared_type(Catalog::Column& column, bool strict_table);

/// If the check is the one that mb writes for a type, this gives the column that type and returns true.
bool read_type_check(std::string_view condition, Catalog::Column& column, JsonForm& form);

}  // namespace mb::rows::detail::sqlite
