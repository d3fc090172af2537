#pragma once

// The connections of one Database. A session is opened when none is idle, and threads that must wait get
// theirs in the order in which they came. The session that was given back last goes out first, as its caches
// are warm.

#include <condition_variable>
#include <deque>
#include <memory>
#include <mutex>
#include <string_view>
#include <vector>

#include "driver.hpp"
#include "session.hpp"
#include "task_queue.hpp"

namespace mb::rows::detail {

class Lease;

/// Returns this thread's innermost bound lease, of any pool.
Lease*& innermost_lease() noexcept;

class Pool : public std::enable_shared_from_this<Pool> {
 public:
  Pool(std::string_view url, const Options& options);

  Driver& driver() const { return *driver_; }
  const std::shared_ptr<TaskQueue>& tasks() const { return tasks_; }

  /// Returns a session that is usable as far as its driver can tell. Throws a ConnectionError if none comes
  /// free.
  std::unique_ptr<Session> acquire();
  /// Null stands for a session that was closed.
  void release(std::unique_ptr<Session> session) noexcept;
  /// Closes the idle sessions, which have probably lost their server if another one has.
  void close_idle() noexcept;
  /// These let one more session be open, and take that back.
  void raise_limit() noexcept { release(nullptr); }
  void lower_limit() noexcept;

  /// Each shared library of a program may have its own copy of this code, and all must see the same
  /// transaction. So they use the variable of the copy that made the pool.
  Lease*& (*const innermost_lease)() noexcept = &detail::innermost_lease;

 private:
  struct Waiter {
    std::condition_variable wake;
    bool served = false;
    std::unique_ptr<Session> session;
  };

  /// Returns a session, or null as leave to open one.
  std::unique_ptr<Session> reserve();
  std::unique_ptr<Session> wait(std::unique_lock<std::mutex>& lock);
  std::unique_ptr<Session> open() const;

  Options options_;
  std::unique_ptr<Driver> driver_;
  std::shared_ptr<TaskQueue> tasks_;
  std::mutex mutex_;
  std::vector<std::unique_ptr<Session>> idle_;
  std::deque<Waiter*> waiters_;
  /// This many more sessions may be opened. It is negative after the limit was lowered.
  std::int64_t vacancies_;
};

}  // namespace mb::rows::detail
