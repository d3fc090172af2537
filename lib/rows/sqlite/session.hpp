#pragma once

// One open SQLite connection: it compiles and steps statements, and waits for locks. What SQLite refuses is
// thrown as a Failure, which errors.hpp turns into one of the library's errors.

#include <initializer_list>
#include <mb/rows/value.hpp>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "sqlite/library.hpp"
#include "sqlite/locks.hpp"

namespace mb::rows::detail::sqlite {

/// A database, as all the connections of one pool see it.
struct File {
  /// The path is absolute, or empty for a database in memory.
  std::string path;
  double wait_seconds = 0;
  WriteQueue writers;
};

struct Failure {
  /// This is SQLite's extended code.
  int code = SQLITE_ERROR;
  std::string message;
};

struct Release {
  void operator()(sqlite3_stmt* statement) const noexcept { api.finalize(statement); }
  void operator()(sqlite3* handle) const noexcept { api.close_v2(handle); }
};
using Compiled = std::unique_ptr<sqlite3_stmt, Release>;

/// Each row has its values as text, which is empty for NULL.
using TextRows = std::vector<std::vector<std::string>>;

class Session {
 public:
  explicit Session(File& file);

  /// Compiles the first statement, and leaves the rest in `sql`. It returns null if there is none.
  Compiled compile_next(std::string_view& sql);
  Compiled compile(std::string_view sql) { return compile_next(sql); }

  /// Binds a value in its stored form. What it points at must last while the statement runs.
  [[gnu::always_inline]] static void bind(sqlite3_stmt* statement, int number, const Value& value) {
    if (const int code = try_bind(statement, number, value); code != SQLITE_OK) fail_to_bind(code);
  }
  /// Binds text that a NUL follows. A column's check passes a time or a uuid to functions, each of which
  /// would otherwise copy it.
  static void bind_terminated(sqlite3_stmt* statement, int number, const Value& text) {
    const int code = api.bind_text(statement, number, static_cast<const char*>(text.data), -1, SQLITE_STATIC);
    if (code != SQLITE_OK) fail_to_bind(code);
  }
  /// Takes the first step, and returns whether it gave a row. A statement that throws has been reset.
  bool start(sqlite3_stmt* statement) {
    const int code = api.step(statement);
    return code == SQLITE_ROW || (code != SQLITE_DONE && start_again(statement, code));
  }
  bool next(sqlite3_stmt* statement) {
    const int code = api.step(statement);
    if (code != SQLITE_ROW && code != SQLITE_DONE) fail(statement);
    return code == SQLITE_ROW;
  }
  /// Runs a statement to its end, and resets it.
  void run(sqlite3_stmt* statement);
  /// Runs one statement of the library's own.
  TextRows query(std::string_view sql, std::initializer_list<std::string_view> arguments = {});

  /// A statement that writes needs the turn, which lasts until `end_statement` finds no transaction.
  void take_turn() {
    if (!waiter_.take_turn()) throw Failure{SQLITE_BUSY, "database is locked"};
  }
  void end_statement() noexcept {
    if (waiter_.is_active() && !in_transaction()) waiter_.finish();
  }

  bool in_transaction() const noexcept { return api.get_autocommit(handle()) == 0; }
  sqlite3* handle() const noexcept { return handle_.get(); }
  const File& file() const noexcept { return file_; }

 private:
  [[gnu::always_inline]] static int try_bind(sqlite3_stmt* statement, int number,
                                             const Value& value) noexcept {
    if (value.kind == Kind::integer || value.kind == Kind::boolean)
      return api.bind_int64(statement, number, value.integer);
    if (value.kind == Kind::real) return api.bind_double(statement, number, value.real);
    // SQLite takes a null pointer for NULL, whatever the size.
    const char* const data = value.size == 0 ? "" : static_cast<const char*>(value.data);
    if (value.kind == Kind::text)
      return api.bind_text64(statement, number, data, value.size, SQLITE_STATIC, SQLITE_UTF8);
    if (value.kind == Kind::bytes) return api.bind_blob64(statement, number, data, value.size, SQLITE_STATIC);
    return api.bind_null(statement, number);
  }
  [[noreturn]] static void fail_to_bind(int code);
  void open();
  Compiled prepare(std::string_view& sql, bool quoted_strings);
  bool start_again(sqlite3_stmt* statement, int code);
  [[noreturn]] void fail(sqlite3_stmt* statement);

  File& file_;
  /// This outlives the handle, so that the turn passes on only when the locks are gone.
  LockWaiter waiter_;
  std::unique_ptr<sqlite3, Release> handle_;
  /// A trigger or a view of this database has a string in double quotes.
  bool needs_quoted_strings_ = false;
};

/// Reads the row that a statement is at. The values last until its next step.
void read_row(sqlite3_stmt* statement, Value* values, int width);

}  // namespace mb::rows::detail::sqlite
