#include "sources/cache/stamp.hpp"

#include <sys/stat.h>

#include <ctime>

namespace mb::sources {
namespace {

constexpr std::int64_t second = 1'000'000'000;

std::int64_t nanoseconds(const timespec& time) {
  return static_cast<std::int64_t>(static_cast<std::uint64_t>(time.tv_sec) * second + time.tv_nsec);
}

}  // namespace

bool Stamp::is_settled() const {
  timespec now{};
  ::clock_gettime(CLOCK_REALTIME, &now);
  // A kernel's clock ticks every 10 ms at worst, and FAT's every two seconds.
  const std::int64_t grain = changed % (second / 100) == 0 ? 3 * second : second / 20;
  return changed + grain < nanoseconds(now);
}

Stamp stamp_of(const std::string& path) {
  struct stat status{};
  if (::lstat(path.c_str(), &status) != 0) return {};
  const bool link = S_ISLNK(status.st_mode);
  if (link && ::stat(path.c_str(), &status) != 0) return {.is_link = true};
  return {status.st_size, nanoseconds(status.st_mtim), nanoseconds(status.st_ctim),
          status.st_ino,  S_ISREG(status.st_mode),     link};
}

}  // namespace mb::sources
