#pragma once

// The queries of views, as SqlParser describes them.

#include "engines/sqlite/dialect/outline.hpp"
#include "sql/parser.hpp"

namespace mb::sqlite {

/// Its text names each table as the database does.
OrProblem<ParsedQuery> parse_query(std::string_view text, const QueryScope& scope);
bool same_query(std::string_view left, std::string_view right);
bool query_may_use(std::string_view query, const std::string& column);

/// Gives each table its stored name, and drops the schema from `schema.table.column`. Returns the tables.
std::set<QualifiedName> store_table_names(const Outline& outline, const QueryScope& scope, Rewriter& text);

}  // namespace mb::sqlite
