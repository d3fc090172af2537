#pragma once

// How a column of the model is declared on SQLite. A common type becomes one of SQLite's four, with a guard
// that keeps its limit. A type of SQLite's own, as an adopted database has them, stays as it was written.

#include <optional>
#include <string>
#include <string_view>

#include "mb/diagnostic.hpp"
#include "mb/spec.hpp"
#include "sql/type_family.hpp"

namespace mb::sqlite {

/// Whether SQLite has a counterpart that keeps the type's meaning and its limit.
bool is_supported(const Domain& domain);
/// Whether a STRICT table can have a column of the type.
bool allows_strict(const Domain& domain);
/// It is empty for a column with no type. That is also what ANY becomes outside a STRICT table, where the
/// word would make SQLite turn text into numbers.
std::string declared_type(const Domain& domain, bool strict_table = true);
/// The condition for a CHECK that keeps out what the column's type cannot hold, or else empty. It lets NULL
/// pass. `spec` has the labels of enums.
std::string value_guard(const Column& column, const SchemaSpec& spec);

/// A type that was written for SQLite alone. It is a common type where it names one in lower case.
Domain parse_own_type(std::string_view written, const Location& where);
/// The Domain that keeps a declared type as it is.
Domain own_domain(std::string_view declared);
std::optional<std::string> own_type_of(const Domain& domain);
inline bool is_own_type(const Domain& domain) { return own_type_of(domain).has_value(); }

/// What SQLite makes of the values that go into a column, which follows from the words in its declared type.
enum class Affinity { text, numeric, real, none };
Affinity affinity_of(std::string_view declared);

/// The condition that a smallint or an integer holds `value`. It is empty for a bigint.
std::string integer_range(const std::string& value, const TypeParts& type);
/// The decimal places of a second that a time or a timestamp keeps.
inline int precision_of(const TypeParts& type) { return type.modifiers.empty() ? 6 : type.modifiers[0]; }
inline bool has_time_zone(const TypeParts& type) { return type.base.ends_with("with time zone"); }

}  // namespace mb::sqlite
