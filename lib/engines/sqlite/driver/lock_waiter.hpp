#pragma once

// Decides how long to wait when SQLite finds the file locked.
//
// SQLite's write lock is what keeps pushes apart, but it does not say who holds it. So that `--wait` can
// apply to another push and `--lock-timeout` to any other program, a push that has the write lock also shows
// a sign: a shared lock on the file's folder, at the byte of the file's inode number. The sign is not on the
// file, since closing a descriptor of that would drop SQLite's locks. Nothing but the length of a wait
// depends on it.

#include <chrono>
#include <optional>
#include <string>

#include "engine/driver.hpp"
#include "support/files.hpp"
#include "support/progress_reporter.hpp"

namespace mb::sqlite {

class LockWaiter {
 public:
  /// `path` is empty for a database in memory.
  LockWaiter(std::string path, const LockLimits& limits);

  /// Sleeps a little, and gives true to try again. `count` is the number of earlier calls for this lock.
  bool wait(int count);
  /// Call it when the write lock has been taken or let go, which also ends any wait.
  void show_sign(bool shown);

  /// Whether a wait has run out. Each further one then ends at once.
  bool has_given_up() const { return has_given_up_; }
  bool waited_for_push() const { return waited_for_push_; }
  /// Who was in the way, and for how long.
  std::string reason() const;

 private:
  using Clock = std::chrono::steady_clock;

  bool sees_other_push() const;
  bool has_time_left(Clock::time_point now);

  std::string path_;
  LockLimits limits_;
  Descriptor folder_;
  off_t sign_ = 0;
  Clock::time_point start_;
  Clock::time_point attempt_start_;
  int attempts_ = 1;
  bool waited_for_push_ = false;
  bool has_given_up_ = false;
  std::optional<ProgressReporter> reporter_;
};

}  // namespace mb::sqlite
