#pragma once

#include <chrono>
#include <shop/settings.hpp>
#include <string>

namespace shop {

struct [[mb::db]] Order {
  long id;
  std::string note;
  std::chrono::sys_days due;
  int page = page_size;
};

bool has_note(const Order& order);

}  // namespace shop
