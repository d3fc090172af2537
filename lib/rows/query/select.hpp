#pragma once

// Writes the statements that read a query. Their arguments point into the query and the arena.

#include <string>

#include "query/renderer.hpp"

namespace mb::rows::detail {

/// With `most`, the statement gives no more rows than that, whatever the query's own limit.
BoundStatement rows_statement(const UntypedQuery& query, Arena& arena, std::optional<int> most = {});
/// It gives one row if the query has any.
BoundStatement exists_statement(const UntypedQuery& query, Arena& arena);
/// It gives one row, with an aggregate of the query's rows.
BoundStatement aggregate_statement(const UntypedQuery& query, const ExpressionNode& function, Arena& arena);

/// Returns the query's ORDER BY, LIMIT and OFFSET, or nothing if it has no limit and no offset.
std::string page_clauses(const QuerySpec& spec, Renderer& renderer);

/// Returns the list that follows SELECT, in the form that the driver reads.
std::string output_list(std::span<const Term> outputs, const Dialect& dialect);

}  // namespace mb::rows::detail
