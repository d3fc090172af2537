#pragma once

// Waits for SQLite's locks, so that every writer gets a turn.
//
// SQLite keeps no queue: a connection that finds the file locked can only try again, and would lose each time
// to one that writes without a break. So the connections of one pool take turns in the order of their
// arrival, and a pool that has written for a while pauses for longer than other processes wait between tries.

#include <chrono>
#include <condition_variable>
#include <deque>
#include <mutex>

namespace mb::rows::detail::sqlite {

using Clock = std::chrono::steady_clock;

/// The connections of one pool share this.
class WriteQueue {
 public:
  /// Returns false if the deadline came before the caller's turn.
  bool enter(Clock::time_point deadline);
  void leave() noexcept;

 private:
  void pause_if_due();

  std::mutex mutex_;
  std::deque<std::condition_variable*> waiting_;
  bool is_taken_ = false;
  /// Only the connection whose turn it is uses these two.
  Clock::time_point last_left_;
  Clock::time_point last_pause_;
};

/// One connection's waiting.
class LockWaiter {
 public:
  LockWaiter(WriteQueue& queue, double limit_seconds);
  LockWaiter(const LockWaiter&) = delete;
  LockWaiter& operator=(const LockWaiter&) = delete;
  ~LockWaiter() { finish(); }

  /// Waits for this connection's turn to write, unless it has it. Returns false if the time ran out.
  bool take_turn() { return has_turn_ || wait_for_turn(); }
  /// Sleeps a little because the file is locked. Returns false if the time has run out.
  bool sleep() noexcept;
  /// Whether there is anything for `finish` to do.
  bool is_active() const noexcept { return has_turn_ || waited_ != Clock::duration::zero(); }
  /// The limit is on all the waits of one transaction, or of one statement outside any. This ends that.
  void finish() noexcept;

 private:
  bool wait_for_turn();

  WriteQueue& queue_;
  Clock::duration limit_;
  Clock::duration waited_{};
  bool has_turn_ = false;
};

}  // namespace mb::rows::detail::sqlite
