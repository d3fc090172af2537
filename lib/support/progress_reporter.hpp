#pragma once

#include <chrono>
#include <string>

namespace mb {

/// Tells the user, now and then, that something still goes on: on a terminal in place, else in the log.
class ProgressReporter {
 public:
  ~ProgressReporter();
  void tick(const std::string& what, std::chrono::steady_clock::duration elapsed);

 private:
  std::chrono::steady_clock::duration next_line_ = std::chrono::seconds(3);
};

}  // namespace mb
