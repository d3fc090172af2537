#pragma once

// For SQLite, what database.hpp and catalog.hpp are for PostgreSQL.

#include <optional>
#include <string>

#include "engines/sqlite/dialect/dialect.hpp"
#include "engines/sqlite/library/connection.hpp"
#include "harness/workspace.hpp"
#include "mb/diff.hpp"

namespace mb::test {

/// A new, empty database in a file. Its connection has foreign keys on, as an application's should.
class SqliteDatabase {
 public:
  SqliteDatabase();
  /// Also makes it the workspace's DATABASE_URL.
  explicit SqliteDatabase(Workspace& workspace);

  fs::path path() const { return folder_.path() / "test.db"; }
  std::string url() const { return "sqlite:" + path().string(); }
  const sqlite::Connection& connection() const { return connection_; }

  /// Any number of statements. Throws an Error with SQLite's words.
  void execute(const std::string& sql) const { connection_.execute(sql); }
  /// The rows of the last statement, as in `1|ann; 2|NULL`. A REAL and a BLOB are written as PostgreSQL
  /// writes them: `2`, `0.1`, `Infinity`, `\x00ff`.
  std::string query(const std::string& sql) const;

 private:
  TemporaryFolder folder_{"mb-sqlite"};
  sqlite::Connection connection_{path().string()};
};

/// Every object but mb's history, a line each, sorted. It shares only the tokenizer with mb's catalog reader,
/// and leaves out what a diff ignores: the order of columns and labels.
std::string catalog_of(const SqliteDatabase& database);
/// The same for a database that is made fresh from the schema, external tables included.
std::string sqlite_catalog_of_fresh(const SchemaSpec& spec);

/// Runs the text of a migration. If it fails, this rolls it back and throws.
void apply_migration(const SqliteDatabase& database, const std::string& sql);
/// `before` is the schema that the database has.
void apply_steps(const SqliteDatabase& database, const SchemaSpec& before, const Diff& diff);

}  // namespace mb::test
