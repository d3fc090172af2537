#pragma once

#include <gtest/gtest.h>

#include "harness/servers.hpp"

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

/// A TCP port on loopback that nothing uses just now.
int free_port();

}  // namespace mb::test
