#pragma once

#include <string>

#include "engines/postgres/driver/connection.hpp"
#include "engines/postgres/driver/sandbox.hpp"
#include "harness/workspace.hpp"

namespace mb::test {

/// The server that a test program's cases share, started on first use. MB_TEST_POSTGRES=17 or 18 chooses its
/// version; MB_PG_BINDIR chooses any other.
postgres::Sandbox& shared_server();

/// PostgreSQL compiled to WebAssembly, which is how the tests get pgvector. It has one database, and all its
/// connections share one session.
class Pglite {
 public:
  Pglite();
  /// Waits until it has started.
  std::string url() const;

 private:
  TemporaryFolder folder_;
  Process process_;
};

/// A new, empty database.
class TestDatabase {
 public:
  explicit TestDatabase(const postgres::Sandbox& server = shared_server());
  /// Also makes it the workspace's DATABASE_URL.
  explicit TestDatabase(Workspace& workspace, const postgres::Sandbox& server = shared_server());
  /// The one database of that server, emptied of all but pgvector.
  explicit TestDatabase(const Pglite& server);
  TestDatabase(const TestDatabase&) = delete;
  TestDatabase& operator=(const TestDatabase&) = delete;
  ~TestDatabase();

  const std::string& name() const { return name_; }
  std::string url(const std::string& user = "postgres") const { return server_->url(name_, user); }
  /// A superuser's, opened on first use.
  postgres::Connection& connection();

  /// Any number of statements. Throws an Error with the server's words.
  void execute(const std::string& sql) { connection().query(sql); }
  /// The rows of the last statement, as in `1|ann; 2|NULL`.
  std::string query(const std::string& sql);

 private:
  /// Null for PGlite.
  const postgres::Sandbox* server_ = nullptr;
  std::string target_;
  std::string name_;
  std::optional<postgres::Connection> connection_;
};

}  // namespace mb::test
