#include "sources/progress.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <chrono>
#include <condition_variable>

#include "sources/paths.hpp"
#include "support/log.hpp"
#include "support/text.hpp"

namespace mb::sources {

Progress::Progress() {
  if (::isatty(STDERR_FILENO) == 0) return;
  ticker_ = std::jthread([this](const std::stop_token& stop) {
    using namespace std::chrono_literals;
    std::unique_lock lock(mutex_);
    std::condition_variable_any timer;
    for (auto wait = 1000ms; !timer.wait_for(lock, stop, wait, [&] { return stop.stop_requested(); });
         wait = 100ms) {
      log::progress(line());
    }
    log::progress({});
  });
}

std::string Progress::line() const {
  if (total_ == 0) return "Scanning: looking for marked files";
  return fmt::format("Scanning: {} of {} read; {}", done_, counted(total_, noun_), current_);
}

void Progress::start(std::size_t total, std::string noun) {
  const std::scoped_lock lock(mutex_);
  total_ = total;
  noun_ = std::move(noun);
}

void Progress::show(std::string_view file) {
  const std::scoped_lock lock(mutex_);
  // A line that wraps cannot be replaced.
  constexpr std::size_t room = 30;
  current_ = utf8_prefix(file_name_of(file), room);
  std::erase_if(current_, [](char c) { return c >= 0 && c < ' '; });
}

void Progress::advance() {
  const std::scoped_lock lock(mutex_);
  ++done_;
}

}  // namespace mb::sources
