#pragma once

#include "engines/sqlite/library/connection.hpp"
#include "harness/workspace.hpp"

namespace mb::test {

/// A project for SQLite alone, whose DATABASE_URL is the file `app.db`.
struct SqliteProject : Workspace {
  SqliteProject();

  sqlite::Connection open(const std::string& file = "app.db") const {
    return sqlite::Connection((root() / file).string());
  }
  /// Gives a line for each row, with `|` between its values.
  std::string query(const std::string& sql) const;
  /// Gives every value of every table but the history, with its storage class.
  std::string dump() const;
  /// Records the newest migration, and those before it, as applied.
  ProcessResult baseline() const;
  /// Gives what `db drift` finds, a line each, after checking that its exit code agrees.
  std::string drift(const std::string& file = "app.db") const;
};

}  // namespace mb::test
