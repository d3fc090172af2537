#include "transaction.hpp"

namespace mb::rows::detail {

void transact(Lease& lease, Isolation isolation, FunctionRef<void()> body) {
  Session& session = lease.session();
  const int depth = session.depth;
  if (depth > 0 && isolation > session.isolation)
    throw Error("a nested transaction cannot have a stricter isolation than the outer one: ask for it there");
  lease.connection().begin(depth, isolation);
  if (depth == 0) session.isolation = isolation;
  lease.repeatable = false;
  lease.bind();
  session.depth = depth + 1;
  try {
    body();
    require_open_transaction(session);
    lease.connection().commit(depth);
  } catch (...) {
    lease.connection().rollback(depth);
    session.depth = depth;
    throw;
  }
  session.depth = depth;
}

void transact(Pool& pool, Isolation isolation, FunctionRef<void()> body) {
  with_lease(pool, [&](Lease& lease) { transact(lease, isolation, body); });
}

}  // namespace mb::rows::detail
