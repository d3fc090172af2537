#include "engines/sqlite/driver/lock_waiter.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>
#include <sys/stat.h>

#include <algorithm>
#include <limits>

#include "support/interrupt.hpp"
#include "support/log.hpp"
#include "support/text.hpp"

namespace mb::sqlite {
namespace {

using namespace std::chrono_literals;

struct flock byte_lock(short type, off_t at) {
  return {.l_type = type, .l_whence = SEEK_SET, .l_start = at, .l_len = 1};
}

}  // namespace

LockWaiter::LockWaiter(std::string path, const LockLimits& limits) : path_(std::move(path)), limits_(limits) {
  struct stat file{};
  if (path_.empty() || ::stat(path_.c_str(), &file) != 0) return;
  std::error_code ignored;
  folder_ = Descriptor(
      ::open(fs::canonical(path_, ignored).parent_path().c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
  sign_ = static_cast<off_t>(file.st_ino % std::numeric_limits<off_t>::max());
}

void LockWaiter::show_sign(bool shown) {
  reporter_.reset();
  struct flock lock = byte_lock(shown ? F_RDLCK : F_UNLCK, sign_);
  if (folder_.get() >= 0) ::fcntl(folder_.get(), F_OFD_SETLK, &lock);
}

bool LockWaiter::sees_other_push() const {
  struct flock lock = byte_lock(F_WRLCK, sign_);
  return folder_.get() >= 0 && ::fcntl(folder_.get(), F_OFD_GETLK, &lock) == 0 && lock.l_type != F_UNLCK;
}

bool LockWaiter::wait(int count) {
  if (has_given_up_ || interrupted()) return false;
  const Clock::time_point now = Clock::now();
  if (count == 0) {
    start_ = attempt_start_ = now;
    attempts_ = 1;
  }
  ProgressReporter& reporter = reporter_ ? *reporter_ : reporter_.emplace();
  waited_for_push_ = sees_other_push();
  has_given_up_ = !has_time_left(now);
  if (has_given_up_) return false;
  if (waited_for_push_ || limits_.lock_timeout == 0ms)
    reporter.tick(waited_for_push_ ? "waiting for another push" : "waiting for the lock on " + path_,
                  now - start_);
  constexpr int longest_pause_ms = 25;
  ::poll(nullptr, 0, std::min(count + 1, longest_pause_ms));
  return true;
}

bool LockWaiter::has_time_left(Clock::time_point now) {
  if (waited_for_push_) {
    attempt_start_ = now;
    return now - start_ < limits_.wait;
  }
  const std::chrono::milliseconds timeout = limits_.lock_timeout.value_or(3s);
  if (timeout == 0ms || now - attempt_start_ < timeout) return true;
  if (attempts_ > limits_.lock_retries) return false;
  log::info(fmt::format("  {} is locked; trying again ({} of {})", path_, attempts_++, limits_.lock_retries));
  attempt_start_ = now;
  return true;
}

std::string LockWaiter::reason() const {
  if (waited_for_push_) return fmt::format("gave up waiting for another push, which has locked {}", path_);
  return fmt::format("the database {} is locked by another connection\n  gave up after {}", path_,
                     counted(static_cast<std::size_t>(attempts_), "attempt"));
}

}  // namespace mb::sqlite
