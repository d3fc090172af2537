#pragma once

// What happens around a PostgreSQL server: a pooler in front of it, a restart, and waiting for either.

#include <functional>

#include "harness/database.hpp"

namespace mb::test {

/// Throws after a long time.
void await_true(const std::function<bool()>& condition, const std::string& what);

/// PgBouncer in transaction mode, on a socket of its own, in front of a server.
class Pooler {
 public:
  explicit Pooler(int pool_size, const postgres::Sandbox& server = shared_server());
  std::string url(const TestDatabase& database) const;

 private:
  TemporaryFolder folder_{"mb-pooler", "/tmp"};
  std::optional<Process> process_;
};

/// Gives a folder or file to the account that runs servers.
void hand_to_server(const fs::path& path);

/// `mode` is one of pg_ctl's. The server must not be the shared one.
void restart(const postgres::Sandbox& server, const std::string& mode = "fast");

}  // namespace mb::test
