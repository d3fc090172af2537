#pragma once

// What the calls by key need to know about expressions and queries.

#include <vector>

#include "execution.hpp"

namespace mb::rows::detail {

/// A column that a scope holds to one value, which may be null. The value is not coerced, and belongs to the
/// expression.
struct PinnedColumn {
  int column = 0;
  Value value;
};

/// Throws an Error if the filter is not one that a scope can be.
std::vector<PinnedColumn> pinned_columns(const UntypedExpression& filter, const TableInfo& table);

/// Returns the positions of the columns that the expressions are. Throws an Error for any other expression.
std::vector<int> column_positions(Expressions columns, const TableInfo& table);

/// The arguments of these point into the query, the assignments and the arena.
BoundStatement set_statement(const UntypedQuery& query, Expressions assignments, Arena& arena);
BoundStatement remove_all_statement(const UntypedQuery& query, Arena& arena);

}  // namespace mb::rows::detail
