#pragma once

// A user's database file: opening it, waiting for its lock, and explaining what is wrong with it. None of the
// file's own settings, such as its journal mode, is changed.

#include <chrono>
#include <functional>
#include <optional>
#include <string>

#include "engine/engine.hpp"
#include "engines/sqlite/driver/lock_waiter.hpp"
#include "engines/sqlite/library/connection.hpp"

namespace mb::sqlite {

class DatabaseFile {
 public:
  /// `path` is empty for a database in memory. Only Access::create makes a missing file; otherwise an empty
  /// database in memory stands for it.
  DatabaseFile(std::string path, const ConnectOptions& options);
  DatabaseFile(const DatabaseFile&) = delete;
  DatabaseFile& operator=(const DatabaseFile&) = delete;

  const Connection& connection() const { return connection_; }
  std::string description() const { return path_.empty() ? "a database in memory" : path_; }
  bool is_missing() const { return is_missing_; }
  void throw_if_missing() const;

  /// Called now and then while a long statement runs.
  std::function<void()> on_progress;

  /// Opens a transaction that has the write lock.
  void begin();
  void commit();
  /// Ends the open transaction, if there is one. It never throws.
  void roll_back();
  /// Runs a statement that cannot be in a transaction.
  void run_alone(const std::string& sql);

  /// What is wrong with the file, its disk or its lock, with a remedy. Nothing when the fault is a
  /// statement's.
  std::optional<Diagnostic> explain(const SqliteError& error) const;

  /// Runs `action`. When that fails it rolls back, and explains a fault of the file.
  template <class Action>
  auto guarded(Action action) {
    try {
      return action();
    } catch (...) {
      roll_back_and_rethrow();
    }
  }

 private:
  [[noreturn]] void roll_back_and_rethrow();
  Diagnostic explain_lock() const;

  std::string path_;
  Access access_;
  bool is_missing_;
  Connection connection_;
  LockWaiter waiter_;
};

}  // namespace mb::sqlite
