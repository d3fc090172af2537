#include "harness/database.hpp"

#include <fmt/format.h>

#include <cstdlib>

#include "harness/npm.hpp"

namespace mb::test {

fs::path postgres_bindir(int major) {
  return major == 15 ? fs::path() : npm_modules("server") / fmt::format("postgres-{}/native/bin", major);
}

postgres::Sandbox& shared_server() {
  const char* major = std::getenv("MB_TEST_POSTGRES");
  static postgres::Sandbox server(
      {.bindir = major != nullptr ? postgres_bindir(std::stoi(major)) : fs::path(),
       .settings = {"autovacuum = off", "wal_level = minimal", "max_wal_senders = 0",
                    "shared_buffers = 32MB"}});
  return server;
}

TestDatabase::TestDatabase(const postgres::Sandbox& server) : server_(server) {
  static int count = 0;
  name_ = fmt::format("test_{}", ++count);
  postgres::Connection(server_.target()).query("CREATE DATABASE " + name_ + " STRATEGY file_copy");
}

TestDatabase::TestDatabase(Workspace& workspace, const postgres::Sandbox& server) : TestDatabase(server) {
  workspace.environment["DATABASE_URL"] = url();
  workspace.environment["MB_PG_BINDIR"] = server.bindir().string();
}

TestDatabase::~TestDatabase() {
  try {
    // The server waits a tenth of a second for a session that is still closing, so end them all first.
    postgres::Connection admin(server_.target());
    admin.query(
        fmt::format("SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = '{}'", name_));
    for (int tries = 0; tries < 50; ++tries) {
      if (admin
              .query(fmt::format("SELECT FROM pg_stat_activity, pg_sleep(0.001) WHERE datname = '{}'", name_))
              .size() == 0) {
        break;
      }
    }
    admin.query("DROP DATABASE " + name_ + " WITH (FORCE)");
  } catch (const Error&) {  // NOLINT(bugprone-empty-catch): the test has stopped its server
  }
}

postgres::Connection& TestDatabase::connection() {
  if (!connection_ || !connection_->is_open()) connection_.emplace(server_.target(name_));
  return *connection_;
}

std::string TestDatabase::query(const std::string& sql) {
  const postgres::Rows rows = connection().query(sql);
  Words lines;
  for (int row = 0; row < rows.size(); ++row) {
    Words cells;
    for (int column = 0; column < rows.width(); ++column) {
      cells.push_back(rows.is_null(row, column) ? "NULL" : rows.text(row, column));
    }
    lines.push_back(join(cells, "|"));
  }
  return join(lines, "; ");
}

}  // namespace mb::test
