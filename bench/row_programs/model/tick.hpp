#pragma once

// A narrow row, so that ten million of them are quick to make.

#include <cstdint>
#include <string>

struct [[mb::db]] Tick {
  [[mb::generated]] std::int64_t id;
  std::string label;
};
