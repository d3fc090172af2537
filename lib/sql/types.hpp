#pragma once

// The type language that all engines share, which is PostgreSQL's. Each type is normalised to one spelling,
// so that types can be compared as text.

#include <string>
#include <string_view>

#include "mb/diagnostic.hpp"
#include "mb/spec.hpp"

namespace mb {

/// Parses a SQL type as a user or the catalog wrote it, and spells it as `format_type` does. Throws an Error
/// at `where` when the text is anything but one type.
Domain parse_type(std::string_view text, const Location& where);

/// PostgreSQL has one array type for any number of dimensions, so an array stays what it is.
Domain array_of(const Domain& element);

/// Whether the type, or its element, is one that mb knows nothing about, such as a domain or a composite
/// type. The types of well-known extensions are known.
bool is_user_defined(const Domain& domain);

/// Returns the type as a statement spells it. An enum is quoted and qualified.
std::string type_sql(const Domain& domain);

}  // namespace mb
