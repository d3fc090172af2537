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

  /// So many units are yet to be parsed.
  void expect(std::size_t units);
  void begin(std::string_view file);
  void end();
  std::size_t done() const;

 private:
  std::string line() const;

  mutable std::mutex mutex_;
  std::size_t done_ = 0;
  std::size_t total_ = 0;
  std::string current_;
  std::jthread ticker_;
};

}  // namespace mb::sources
