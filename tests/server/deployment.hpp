#pragma once

#include <gtest/gtest.h>

#include "harness/database.hpp"

namespace mb::test {

/// A project and its database.
struct Site {
  explicit Site(const postgres::Sandbox& server = shared_server()) : db(project, server) {}

  Workspace project;
  TestDatabase db;

  /// A hand-written migration; `name` is `<version>_<slug>`.
  void add(const std::string& name, std::string_view sql) const;
  void remove(const std::string& name) const;

  /// `mb db WORDS...`
  ProcessSpec spec(Words words) const;
  ProcessResult mb_db(Words words) const { return run_process(spec(std::move(words))); }
  ProcessResult push(Words flags = {}) const;

  /// The versions in Supabase's table, as in `1; 2`.
  std::string applied();
  /// What `mb db status` says, as in `applied pending`.
  std::string states() const;
  /// The tables and indexes of `public`, with `!` after an invalid index.
  std::string relations();
  /// Until the query gives `t`. Throws after a long time.
  void await(const std::string& condition);
  /// Until a session is running a statement that holds this text.
  void await_statement(const std::string& text);
  /// Another session, which has run `sql`.
  postgres::Connection session(const std::string& sql);
};

/// Throws after a long time.
void await_true(const std::function<bool()>& condition, const std::string& what);

/// A TCP port on loopback that nothing uses just now.
int free_port();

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

}  // namespace mb::test
