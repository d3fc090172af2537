#pragma once

#include <mb/mb.hpp>

struct [[mb::db]] Passage {
  std::int64_t id;
  mb::Vector<3> embedding;
  [[mb::type("vector(2)")]] std::optional<std::vector<float>> summary;
};
