#pragma once

// What a user's SQL assumes of one column, read from its parse tree.

#include <optional>
#include <set>
#include <string>

#include "engines/postgres/dialect/expression.hpp"
#include "mb/spec.hpp"
#include "sql/parser.hpp"

namespace mb::postgres {

/// Wraps a fragment in a statement, so that it can be parsed.
std::string as_statement(Fragment kind, const std::string& sql);

/// The result is blank when the statement does not name the column.
ColumnUse find_column_use(const std::string& statement, const std::string& column);

/// Returns the sequence that a default gives to `nextval`. Its schema is empty where the default leaves that
/// out.
std::optional<QualifiedName> sequence_in(const std::string& expression);

}  // namespace mb::postgres
