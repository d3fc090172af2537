#pragma once

// Chooses the session for a call. A transaction and a stream bind their session to the thread, and the calls
// within them use it too. Any other call takes one from the pool.

#include <mb/rows/error.hpp>
#include <memory>

#include "pool.hpp"

namespace mb::rows::detail {

class Lease {
 public:
  /// Throws if the thread's transaction can take no statement.
  explicit Lease(Pool& pool);
  Lease(const Lease&) = delete;
  Lease& operator=(const Lease&) = delete;
  ~Lease();

  Session& session() const { return *session_; }
  Connection& connection() const { return session_->connection(); }
  const Dialect& dialect() const { return pool_.driver().dialect(); }
  std::string_view engine() const { return pool_.driver().engine(); }
  /// Has this thread's calls use the session, until the lease ends.
  void bind() noexcept;

  /// Nothing has reached the database or the caller so far, so the call could start again on another
  /// connection.
  bool repeatable = false;

 private:
  Pool& pool_;
  std::unique_ptr<Session> owned_;
  Session* session_ = nullptr;
  Lease* outer_ = nullptr;
  bool bound_ = false;
  bool raised_limit_ = false;
};

/// Throws unless the session's transaction is still open, and has had no error.
void require_open_transaction(const Session& session);

/// Calls the function with a lease. If the connection is lost while the lease is `repeatable`, it calls it
/// once more.
template <class Function>
auto with_lease(Pool& pool, const Function& function) {
  for (bool first = true;; first = false) {
    Lease lease(pool);
    try {
      return function(lease);
    } catch (const ConnectionError&) {
      if (!first || !lease.repeatable) throw;
      pool.close_idle();
    }
  }
}

}  // namespace mb::rows::detail
