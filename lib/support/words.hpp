#pragma once

#include <initializer_list>
#include <string_view>

#include "support/ranges.hpp"

namespace mb {

inline bool is_one_of(std::string_view word, std::initializer_list<std::string_view> words) {
  return holds(words, word);
}

}  // namespace mb
