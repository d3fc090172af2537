#pragma once

// Computes with terms, with the same result or the same kind of error on every engine.
//
// Integers compute in 64 bits, and durations as whole microseconds. With a numeric the result is exact, and
// with a double it is a double.

#include "query/parameters.hpp"

namespace mb::rows::detail {

/// Returns the parameter for a value that is computed with a term.
Term operand_beside(const Term& beside, Value value, Parameters& parameters);

/// The operator is one of those from `add` to `remainder`.
Term arithmetic(Operator op, Term left, Term right, const Dialect& dialect);
Term negated(Term term, const Dialect& dialect);

/// Returns the parameter for a pattern, which it checks.
Term pattern_beside(const Term& text, Value pattern, Parameters& parameters);
std::string like(Term text, Term pattern, const Dialect& dialect);

/// The function is `count`, `sum`, `avg`, `min` or `max`.
Term aggregate(Operator function, Term term, const Dialect& dialect);

}  // namespace mb::rows::detail
