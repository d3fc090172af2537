#pragma once

#include "engines/sqlite/library/connection.hpp"
#include "harness/workspace.hpp"

namespace mb::test {

/// A project for SQLite alone, and a database in memory that gets each of its migrations.
class SqliteProject : public testing::Test {
 protected:
  void SetUp() override { ASSERT_THAT(workspace_.mb({"init", "--engine", "sqlite"}), Succeeds()); }

  /// The records start on line 2, and may use the usual standard headers.
  ProcessResult generate(const std::string& records, const Words& flags = {});
  /// Generates with consent, and runs the new migration.
  void migrate(const std::string& records);
  /// The rows, as in `1|ann; 2|NULL`.
  std::string query(const std::string& sql) const;
  /// Whether a CHECK or a column's type lets the statement pass.
  bool accepts(const std::string& sql) const;

  Workspace workspace_;
  sqlite::Connection database_;
};

}  // namespace mb::test
