#pragma once

// Runs a statement on the right connection: that of this thread's transaction, or else one from the pool.

#include <string>
#include <vector>

#include "driver.hpp"

namespace mb::rows::detail {

/// A statement with its values, which are not coerced yet.
struct BoundStatement {
  Statement statement;
  std::vector<Value> arguments;
  /// These are the columns to blame for the values of a result. One is null where no column is to blame.
  std::vector<const ColumnInfo*> outputs;
};

const Dialect& dialect_of(const Pool& pool);
std::string_view engine_of(const Pool& pool);

/// Throws a ValueError for an argument that does not fit its parameter.
void coerce_arguments(BoundStatement& bound, Arena& arena);

/// Each of these coerces the arguments, finds the prepared statement by its SQL, and turns a BadValue into a
/// ValueError. Outside a transaction, a read that loses its connection before the first row is tried again.
std::size_t execute(Pool& pool, BoundStatement bound);
/// Returns the number of rows that were read.
std::size_t fetch(Pool& pool, BoundStatement bound, Decoder row);
void stream(Pool& pool, BoundStatement bound, Decoder row);

}  // namespace mb::rows::detail
