#pragma once

// A SQLite project whose migrations are run as they are, with no help from `mb db push`.

#include <string>

#include "harness/sqlite_database.hpp"

namespace mb::test {

class SqliteMigration : public testing::Test {
 protected:
  /// Gives the text of the new migration. In the records, `Id` is a 64-bit integer.
  std::string generate(const std::string& records, const std::string& config = {}, const Words& flags = {});
  /// Generates and applies it, and checks the catalog against that of a new database.
  std::string migrate(const std::string& records, const std::string& config = {});
  /// Generates it, and gives the error that applying it ends in. The database must stay as it was.
  std::string failure_of(const std::string& records);

  /// Runs the sqlite3 shell without -bail, with this on its standard input.
  ProcessResult shell(const std::string& input, const Words& arguments = {}) const;
  /// Every definition and row.
  std::string dump() const { return shell(".dump").out; }
  std::string query(const std::string& sql) const { return database.query(sql); }

  Workspace workspace;
  SqliteDatabase database{workspace};
};

}  // namespace mb::test
