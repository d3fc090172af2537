#pragma once

// A SQLite database, in a file or in memory, with results as plain values.

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "engines/sqlite/library/library.hpp"
#include "mb/diagnostic.hpp"

namespace mb::sqlite {

/// A failure in SQLite's words.
class SqliteError : public Error {
 public:
  SqliteError(int code, std::string message, int offset);

  /// The extended result code, such as SQLITE_CONSTRAINT_CHECK.
  int code() const { return code_; }
  /// The same without its detail, such as SQLITE_CONSTRAINT.
  int primary_code() const { return code_ & 0xff; }
  const std::string& message() const { return diagnostics().front().message; }
  /// The byte of the statement at which SQLite stopped, or -1.
  int offset() const { return offset_; }

 private:
  int code_;
  int offset_;
};

/// A value as text, or as the bytes of a blob. NULL has none.
using Value = std::optional<std::string>;
using Row = std::vector<Value>;

struct Finalizer {
  void operator()(sqlite3_stmt* statement) const { library().finalize(statement); }
};
using PreparedStatement = std::unique_ptr<sqlite3_stmt, Finalizer>;

/// Every call throws a SqliteError when SQLite fails.
class Connection {
 public:
  /// By default it opens a new database in memory. `flags` are those of sqlite3_open_v2.
  explicit Connection(const std::string& path = ":memory:",
                      int flags = SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE);

  sqlite3* handle() const { return handle_.get(); }
  bool in_transaction() const { return library().get_autocommit(handle()) == 0; }

  /// Compiles the first statement of `sql`, and moves `sql` past it. Gives null for a text of comments.
  PreparedStatement prepare(std::string_view& sql) const;
  /// Runs a statement up to its next row. Gives false at its end.
  bool step(const PreparedStatement& statement) const;

  /// Runs any number of statements.
  void execute(std::string_view sql) const;
  /// Runs one statement, with text or NULL for each `?`.
  std::vector<Row> query(std::string_view sql, const std::vector<Value>& parameters = {}) const;

  /// What the last call into the library failed with.
  SqliteError last_error() const;

 private:
  std::shared_ptr<sqlite3> handle_;
};

}  // namespace mb::sqlite
