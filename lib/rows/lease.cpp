#include "lease.hpp"

#include <utility>

namespace mb::rows::detail {

Lease*& innermost_lease() noexcept {
  thread_local Lease* innermost = nullptr;
  return innermost;
}

Lease::Lease(Pool& pool) : pool_(pool) {
  Lease* bound = pool.innermost_lease();
  while (bound != nullptr && &bound->pool_ != &pool) bound = bound->outer_;
  if (bound != nullptr && !bound->connection().busy()) {
    session_ = bound->session_;
    if (session_->depth > 0) require_open_transaction(*session_);
    return;
  }
  if (bound != nullptr && bound->session_->depth > 0)
    throw Error("the range of an insert_all cannot call the database: put its records in a vector first");
  // Without a further session, streams that fill the pool would all wait for each other.
  if (bound != nullptr && !std::exchange(bound->raised_limit_, true)) pool.raise_limit();
  owned_ = pool.acquire();
  session_ = owned_.get();
  repeatable = true;
}

Lease::~Lease() {
  if (bound_) pool_.innermost_lease() = outer_;
  if (raised_limit_) pool_.lower_limit();
  if (owned_ != nullptr) pool_.release(std::move(owned_));
}

void Lease::bind() noexcept {
  if (owned_ == nullptr || bound_) return;
  outer_ = std::exchange(pool_.innermost_lease(), this);
  bound_ = true;
}

void require_open_transaction(const Session& session) {
  Connection& connection = session.connection();
  const TransactionState state = connection.transaction_state();
  if (state == TransactionState::open) return;
  if (!connection.usable())
    throw ConnectionError("the connection was lost within a transaction, so none of its writes were kept");
  if (state == TransactionState::failed) {
    throw Error(
        "a statement of this transaction has failed, so all of it is rolled back. To catch an error and go "
        "on, put the "
        "call in a nested db.transaction, and catch the error outside that");
  }
  throw Error(
      "the transaction has ended before its function: it was rolled back after an error, or raw SQL "
      "ended it");
}

}  // namespace mb::rows::detail
