#pragma once

// Checks that a column's constant default fits its type, so that `generate` reports what would fail in the
// database.

#include <string>
#include <string_view>

#include "model/entry.hpp"
#include "sql/type_rules.hpp"

namespace mb::link {

/// Whether SQL text is one number, one plain string, `true` or `false`.
bool is_constant(std::string_view sql);

/// Says why a column cannot hold a constant exactly, as in `it is out of range`. It is empty when the column
/// can, and when only the server can tell.
std::string why_it_cannot_hold(const EntryColumn& column, std::string_view constant);

}  // namespace mb::link
