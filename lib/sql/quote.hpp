#pragma once

// The one place that puts a name into SQL. Literals come from model/literal.hpp.

#include <string>
#include <string_view>
#include <vector>

#include "mb/spec.hpp"

namespace mb {

std::string quote(std::string_view name);
std::string quote(const QualifiedName& name);
/// Returns the names quoted, as in `"a", "b"`.
std::string quote_list(const std::vector<std::string>& names);
/// Puts `-- ` before each line of the text, whichever way its lines end.
std::string sql_comment(std::string_view text);
}  // namespace mb
