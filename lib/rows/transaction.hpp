#pragma once

// Transactions, and the savepoints that nested ones are.

#include "lease.hpp"

namespace mb::rows::detail {

/// Commits when the body returns, and rolls back when it throws. The thread's calls within it join it.
void transact(Lease& lease, Isolation isolation, FunctionRef<void()> body);
void transact(Pool& pool, Isolation isolation, FunctionRef<void()> body);

}  // namespace mb::rows::detail
