#include "support/interrupt.hpp"

#include <poll.h>

#include <atomic>

#include "mb/diagnostic.hpp"

namespace mb {
namespace {

constexpr std::array<int, 3> stop_signals = {SIGINT, SIGTERM, SIGHUP};
std::atomic<bool> asked_to_stop = false;

}  // namespace

InterruptScope::InterruptScope() {
  struct sigaction action{};
  action.sa_handler = [](int) { asked_to_stop = true; };
  action.sa_flags = SA_RESETHAND | SA_RESTART;
  for (std::size_t i = 0; i < stop_signals.size(); ++i) {
    ::sigaction(stop_signals[i], nullptr, &previous_[i]);
    const bool under_nohup = stop_signals[i] == SIGHUP && previous_[i].sa_handler == SIG_IGN;
    if (!under_nohup) ::sigaction(stop_signals[i], &action, nullptr);
  }
}

InterruptScope::~InterruptScope() {
  for (std::size_t i = 0; i < stop_signals.size(); ++i) ::sigaction(stop_signals[i], &previous_[i], nullptr);
  asked_to_stop = false;
}

bool interrupted() { return asked_to_stop; }

void throw_if_interrupted() {
  if (interrupted()) throw Error({}, "interrupted", "run the same command again to go on");
}

void pause_for(std::chrono::milliseconds time) {
  throw_if_interrupted();
  ::poll(nullptr, 0, static_cast<int>(time.count()));
  throw_if_interrupted();
}

}  // namespace mb
