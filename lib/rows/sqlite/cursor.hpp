#pragma once

// The rows of a statement that is read while its connection does other work.
//
// A running statement would see the connection's own writes, and its read lock could deadlock them with those
// of another connection. So before a write, the rows that are left move to a temporary database, which SQLite
// keeps on disk once it is large.

#include <exception>
#include <optional>
#include <vector>

#include "sqlite/session.hpp"

namespace mb::rows::detail::sqlite {

class Cursor {
 public:
  /// The statement's values are bound. It is reset when the cursor is destroyed.
  Cursor(Session& session, sqlite3_stmt* statement) : session_(session), statement_(statement) {}
  Cursor(const Cursor&) = delete;
  Cursor& operator=(const Cursor&) = delete;
  ~Cursor() { api.reset(statement_); }

  /// Returns the next row, which lasts until the next call, or null at the end.
  const Value* next();
  /// Finishes the statement, and keeps its other rows for `next`. That also throws any failure.
  void detach() noexcept;

 private:
  void store_rest();

  Session& session_;
  sqlite3_stmt* statement_;
  std::vector<Value> row_;
  Arena arena_;
  bool is_detached_ = false;
  std::exception_ptr failure_;
  File no_file_;
  std::optional<Session> store_;
  Compiled stored_rows_;
};

}  // namespace mb::rows::detail::sqlite
