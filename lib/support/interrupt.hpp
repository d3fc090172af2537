#pragma once

#include <array>
#include <chrono>
#include <csignal>

namespace mb {

/// While one exists, Ctrl-C, SIGTERM and SIGHUP ask the work to stop, so that it can cancel on the server and
/// clean up. The same signal a second time ends the process at once.
class InterruptScope {
 public:
  InterruptScope();
  InterruptScope(const InterruptScope&) = delete;
  InterruptScope& operator=(const InterruptScope&) = delete;
  ~InterruptScope();

 private:
  std::array<struct sigaction, 3> previous_{};
};

bool interrupted();
void throw_if_interrupted();
/// Throws as soon as it is interrupted.
void pause_for(std::chrono::milliseconds time);

}  // namespace mb
