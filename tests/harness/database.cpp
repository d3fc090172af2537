#include "harness/database.hpp"

#include <fmt/format.h>

#include <csignal>
#include <cstdlib>
#include <thread>

#include "harness/programs.hpp"

namespace mb::test {

postgres::Sandbox& shared_server() {
  const char* major = std::getenv("MB_TEST_POSTGRES");
  static postgres::Sandbox server({.bindir = major != nullptr ? postgres_bindir(major) : fs::path(),
                                   .settings = {"autovacuum = off", "wal_level = minimal",
                                                "max_wal_senders = 0", "shared_buffers = 32MB"}});
  return server;
}

Pglite::Pglite()
    : process_({.arguments = {"node", ".bin/pglite-server", "--path", folder_.path() / ".s.PGSQL.5432", "-m",
                              "4", "-e", "@electric-sql/pglite-pgvector:vector"},
                .folder = npm_modules("vector"),
                .parent_death_signal = SIGKILL}) {}

std::string Pglite::url() const {
  for (int tenths = 0; !fs::exists(folder_.path() / ".s.PGSQL.5432"); ++tenths) {
    if (tenths == 1200) throw std::runtime_error("PGlite did not start");
    std::this_thread::sleep_for(std::chrono::milliseconds(100));
  }
  return "postgresql://postgres@/postgres?sslmode=disable&host=" + folder_.path().string();
}

TestDatabase::TestDatabase(const postgres::Sandbox& server) : server_(&server) {
  static int count = 0;
  name_ = fmt::format("test_{}", ++count);
  target_ = server.target(name_);
  postgres::Connection(server_->target()).query("CREATE DATABASE " + name_ + " STRATEGY file_copy");
}

TestDatabase::TestDatabase(Workspace& workspace, const postgres::Sandbox& server) : TestDatabase(server) {
  workspace.environment["DATABASE_URL"] = url();
  workspace.environment["MB_PG_BINDIR"] = server.bindir().string();
}

TestDatabase::TestDatabase(const Pglite& server) : target_(server.url()) {
  execute("ROLLBACK");
  const std::string schemas = query(
      "SELECT string_agg(quote_ident(nspname), ', ') FROM pg_namespace WHERE nspname !~ "
      "'^(pg_|information_schema)'");
  execute("DROP SCHEMA " + schemas + " CASCADE; CREATE SCHEMA public; CREATE EXTENSION vector");
}

TestDatabase::~TestDatabase() {
  if (server_ == nullptr) return;
  try {
    // The server waits a tenth of a second for a session that is still closing, so end them all first.
    postgres::Connection admin(server_->target());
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
  if (!connection_ || !connection_->is_open()) connection_.emplace(target_);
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
