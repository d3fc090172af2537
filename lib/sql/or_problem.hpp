#pragma once

#include <string>

namespace mb {

/// A result, or else what the parser said.
template <class Value>
struct OrProblem {
  Value value;
  std::string problem;
};

}  // namespace mb
