#pragma once

#include <cstddef>
#include <mutex>
#include <string>
#include <string_view>
#include <thread>

namespace mb::sources {

/// Shows a progress line on a terminal once it has lived for a second. Safe to call from any thread.
class Progress {
 public:
  Progress();

  /// Sets the total, which then stays as it is. `noun` is what it counts.
  void start(std::size_t total, std::string noun);
  /// Names the file that is being parsed.
  void show(std::string_view file);
  void advance();

 private:
  std::string line() const;

  mutable std::mutex mutex_;
  std::size_t done_ = 0;
  std::size_t total_ = 0;
  std::string noun_;
  std::string current_;
  std::jthread ticker_;
};

}  // namespace mb::sources
