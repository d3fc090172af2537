#pragma once

#include <cstdint>

struct [[mb::db]] Reading {
  std::int64_t id;
  double celsius;
#ifdef WITH_WIND
  double wind;
#endif
};
