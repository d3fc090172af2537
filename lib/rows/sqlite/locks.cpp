#include "sqlite/locks.hpp"

#include <algorithm>
#include <thread>

namespace mb::rows::detail::sqlite {
namespace {

using namespace std::chrono_literals;

constexpr Clock::duration shortest_sleep = 50us;
constexpr Clock::duration longest_sleep = 1ms;
constexpr Clock::duration pause = 1500us;
constexpr Clock::duration time_between_pauses = 100ms;

}  // namespace

bool WriteQueue::enter(Clock::time_point deadline) {
  std::unique_lock lock(mutex_);
  if (is_taken_ || !waiting_.empty()) {
    std::condition_variable turn;
    waiting_.push_back(&turn);
    const bool has_come =
        turn.wait_until(lock, deadline, [&] { return !is_taken_ && waiting_.front() == &turn; });
    std::erase(waiting_, &turn);
    if (!has_come) return false;
  }
  is_taken_ = true;
  lock.unlock();
  pause_if_due();
  return true;
}

void WriteQueue::leave() noexcept {
  last_left_ = Clock::now();
  const std::scoped_lock lock(mutex_);
  is_taken_ = false;
  if (!waiting_.empty()) waiting_.front()->notify_one();
}

void WriteQueue::pause_if_due() {
  const Clock::time_point now = Clock::now();
  if (now - last_left_ < pause && now - last_pause_ < time_between_pauses) return;
  std::this_thread::sleep_until(last_left_ + pause);
  last_pause_ = now;
}

LockWaiter::LockWaiter(WriteQueue& queue, double limit_seconds)
    : queue_(queue),
      limit_(std::chrono::duration_cast<Clock::duration>(std::chrono::duration<double>(limit_seconds))) {}

bool LockWaiter::wait_for_turn() {
  const Clock::time_point start = Clock::now();
  has_turn_ = queue_.enter(start + limit_ - waited_);
  waited_ += Clock::now() - start;
  return has_turn_;
}

bool LockWaiter::sleep() noexcept {
  if (waited_ >= limit_) return false;
  const Clock::time_point start = Clock::now();
  std::this_thread::sleep_for(std::clamp(waited_, shortest_sleep, longest_sleep));
  waited_ += Clock::now() - start;
  return true;
}

void LockWaiter::finish() noexcept {
  if (has_turn_) queue_.leave();
  has_turn_ = false;
  waited_ = {};
}

}  // namespace mb::rows::detail::sqlite
