#pragma once

#include <gtest/gtest.h>

#include <functional>

#include "engines/sqlite/library/connection.hpp"
#include "harness/workspace.hpp"

namespace mb::test {

/// A project for SQLite alone. Its DATABASE_URL names `app.db`, which does not exist at first.
struct SqliteSite {
  SqliteSite();

  Workspace project;

  /// A hand-written migration; `name` is `<version>_<slug>`.
  void add(const std::string& name, std::string_view sql) const;
  void add_down(const std::string& name, std::string_view sql) const;
  /// Writes a migration to these records, with consent for all.
  void generate(std::string_view records) const;

  /// `mb db WORDS...`
  ProcessSpec spec(Words words) const;
  ProcessResult mb_db(Words words) const { return run_process(spec(std::move(words))); }
  ProcessResult push(Words flags = {}) const;
  /// What `mb db status` says, as in `applied pending`.
  std::string states() const;

  fs::path file() const { return project.root() / "app.db"; }
  /// Another connection, which has run `sql`.
  sqlite::Connection session(const std::string& sql = {}) const;
  /// The rows, as in `1|ann; 2|NULL`.
  std::string query(const std::string& sql) const;
  /// The names of the tables, views, triggers and indexes, less the history and SQLite's own.
  std::string objects() const;
  /// Their statements.
  std::string catalog() const;
};

/// Throws after a long time.
void wait_until(const std::function<bool()>& condition);

/// A statement that runs until it is stopped.
inline constexpr const char* endless_sql =
    "WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT count(*) FROM n;";

/// A query of the numbers from 1, as the column `i`.
std::string numbers_up_to(int last);

}  // namespace mb::test
