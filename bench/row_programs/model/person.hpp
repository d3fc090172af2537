#pragma once

// The row that every contender reads and writes.

#include <chrono>
#include <cstdint>
#include <optional>
#include <string>

using Instant = std::chrono::sys_time<std::chrono::microseconds>;

struct [[mb::db]] Person {
  [[mb::generated]] std::int64_t id;
  std::string email;
  std::optional<std::string> bio;
  std::int32_t karma;
  double score;
  bool active;
  Instant joined;
};
