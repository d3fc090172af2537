#pragma once

// The threads that run `async` functions, in the order in which they came. A thread starts when all the
// others are busy, up to a limit.

#include <condition_variable>
#include <deque>
#include <mb/rows/untyped.hpp>
#include <memory>
#include <mutex>
#include <thread>
#include <vector>

namespace mb::rows::detail {

class TaskQueue : public std::enable_shared_from_this<TaskQueue> {
 public:
  explicit TaskQueue(std::size_t max_threads) : max_threads_(max_threads) {}

  void submit(std::unique_ptr<Task> task);
  /// Waits for the tasks, and ends the threads. A later task gets a thread that nothing waits for.
  void close() noexcept;

 private:
  void work();

  std::size_t max_threads_;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::deque<std::unique_ptr<Task>> tasks_;
  std::vector<std::thread> threads_;
  std::size_t idle_threads_ = 0;
  bool closing_ = false;
  bool closed_ = false;
};

}  // namespace mb::rows::detail
