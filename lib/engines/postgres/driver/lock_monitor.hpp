#pragma once

#include <functional>
#include <optional>
#include <string>

#include "engines/postgres/driver/connection.hpp"
#include "support/progress_reporter.hpp"

namespace mb::postgres {

/// Who the sessions with these process ids are, and what they do. `pids` is a query.
std::string describe_sessions(Connection& connection, const std::string& pids);

/// While it exists, reports on a connection's slow statements. A second connection, opened only then, finds
/// out who blocks them.
class LockMonitor {
 public:
  /// `backend` is a condition on pg_stat_activity that picks the watched session.
  LockMonitor(Connection& connection, std::string backend, milliseconds first_look,
              std::function<std::string(std::size_t statement)> label);
  LockMonitor(const LockMonitor&) = delete;
  LockMonitor& operator=(const LockMonitor&) = delete;
  ~LockMonitor() { connection_.on_wait = nullptr; }

  /// Who was last seen in the way; empty when nobody was.
  const std::string& blockers() const { return blockers_; }

 private:
  void tick(std::size_t statement);
  std::string look();

  Connection& connection_;
  std::string backend_;
  milliseconds first_look_;
  std::function<std::string(std::size_t)> label_;
  std::optional<Connection> observer_;
  bool observer_failed_ = false;
  std::string watched_;
  Clock::time_point since_;
  Clock::time_point next_look_;
  std::optional<ProgressReporter> reporter_;
  bool blocked_ = false;
  std::string blockers_;
};

}  // namespace mb::postgres
