#include "task_queue.hpp"

namespace mb::rows::detail {

void TaskQueue::submit(std::unique_ptr<Task> task) {
  const std::scoped_lock lock(mutex_);
  // The thread starts first, so that a failure to start it leaves no task behind.
  if (closing_ || (idle_threads_ <= tasks_.size() && threads_.size() < max_threads_)) {
    threads_.emplace_back([queue = shared_from_this()] { queue->work(); });
    if (closed_) {
      threads_.back().detach();
      threads_.pop_back();
    }
  }
  tasks_.push_back(std::move(task));
  changed_.notify_one();
}

void TaskQueue::work() {
  std::unique_lock lock(mutex_);
  for (;;) {
    ++idle_threads_;
    changed_.wait(lock, [&] { return closing_ || !tasks_.empty(); });
    --idle_threads_;
    if (tasks_.empty()) return;
    std::unique_ptr<Task> task = std::move(tasks_.front());
    tasks_.pop_front();
    lock.unlock();
    task->run();
    // The task may hold the last Database, which then closes this queue.
    task.reset();
    lock.lock();
  }
}

void TaskQueue::close() noexcept {
  std::unique_lock lock(mutex_);
  closing_ = true;
  changed_.notify_all();
  while (!threads_.empty()) {
    std::thread thread = std::move(threads_.back());
    threads_.pop_back();
    lock.unlock();
    if (thread.get_id() == std::this_thread::get_id()) {
      thread.detach();
    } else {
      thread.join();
    }
    lock.lock();
  }
  closed_ = true;
}

}  // namespace mb::rows::detail
