#pragma once

// One advisory lock guards a database's migrations.
//
// A transaction takes it for itself, which works through any pooler, and ends with the work that it guards.
// Nobody ever queues for it: a statement that waits holds a snapshot, for which the holder's CREATE INDEX
// CONCURRENTLY would wait in turn. Those who find it taken step back, and try again.

#include <optional>
#include <string>

#include "engine/driver.hpp"
#include "engines/postgres/driver/connection.hpp"

namespace mb::postgres {

/// Puts back all that a file may have set. It works inside a transaction.
inline constexpr const char* reset_statements[] = {"RESET SESSION AUTHORIZATION", "RESET ROLE", "RESET ALL",
                                                   "SET client_encoding = 'UTF8'"};
std::string reset_sql();

/// An expression that fixes how names and strings are read, for the transaction or else for the session. A
/// role that is named mb would otherwise make its objects in the schema of the history.
std::string reading_settings_sql(bool local);

class MigrationLock {
 public:
  MigrationLock(Connection& connection, const LockLimits& limits)
      : connection_(connection), limits_(limits) {}

  Connection& connection() const { return connection_; }
  const LockLimits& limits() const { return limits_; }

  /// Opens a transaction that has the lock and our timeouts. Gives the first value of the query `then`, if
  /// any, which shares the round trip.
  std::string begin(const std::string& modes = {}, const std::string& then = {});
  /// The timeouts, to set again after reset_sql().
  std::string settings_sql() const;

  // As the last begin() found them.
  int backend_pid() const { return backend_pid_; }
  milliseconds lock_timeout() const { return lock_timeout_; }

  /// Calls `obstacle` until it gives empty text, and says meanwhile what it gave. Throws at the limit.
  void wait_until_clear(const std::function<std::string()>& obstacle) const;

  /// Keeps the lock between transactions, for a file that is not one. On a direct connection the session
  /// holds it. Behind a pooler a second connection does, in a transaction that is idle and so has no
  /// snapshot.
  class Hold {
   public:
    explicit Hold(MigrationLock& migration_lock);
    Hold(const Hold&) = delete;
    Hold& operator=(const Hold&) = delete;
    ~Hold();

   private:
    void take_through_pooler();

    MigrationLock& migration_lock_;
    std::optional<Connection> holder_;
  };

 private:
  Connection& connection_;
  LockLimits limits_;
  bool held_ = false;
  int backend_pid_ = 0;
  milliseconds lock_timeout_{};
};

}  // namespace mb::postgres
