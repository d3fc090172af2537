#pragma once

#include <algorithm>

namespace mb {

template <class Range, class Value>
bool holds(const Range& range, const Value& value) {
  return std::find(range.begin(), range.end(), value) != range.end();
}

template <class Range>
Range sorted(Range range) {
  std::sort(range.begin(), range.end());
  return range;
}

}  // namespace mb
