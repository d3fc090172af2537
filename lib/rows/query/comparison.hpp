#pragma once

// Compares and sorts terms, with the same result on every engine.

#include <span>
#include <string>
#include <vector>

#include "query/parameters.hpp"

namespace mb::rows::detail {

/// Returns the term as the given type, for computing.
Term converted(Term term, Type to, const Dialect& dialect);

/// Returns what to sort by. An enum sorts in the order of its labels.
std::string sort_key(const Term& term, const Dialect& dialect);
/// Returns a term of ORDER BY, in which NULL is the greatest value.
std::string sort_term(const Term& term, bool descending, const Dialect& dialect);
/// Returns `min` or `max` of the term.
std::string extreme(Operator function, const Term& term, const Dialect& dialect);

/// Returns the parameter for a value that is compared with a term. It has the term's type with no limits, or
/// a wider one, so that a value which the column could not hold is just unequal.
Term comparand(const Term& beside, Value value, Parameters& parameters);

/// The operator is one of the six comparisons.
std::string compare(Operator op, Term left, Term right, const Dialect& dialect);
/// With a null, `equal` is IS NULL, and `not_equal` is IS NOT NULL.
std::string compare(Operator op, const Term& left, Value right, Parameters& parameters);
/// Orders two composite values by the first part in which they differ.
std::string compare_rows(Operator op, std::vector<Term> left, std::vector<Term> right,
                         const Dialect& dialect);

/// Returns whether the terms equal any item. An item has a value for each term, and a null matches NULL.
std::string member_of(std::span<const Term> terms, std::span<const Value> items, Parameters& parameters);

}  // namespace mb::rows::detail
