#pragma once

#include <string>

namespace mb {

/// The result of a parse. If `problem` is not empty, it is the parser's error, and `value` means nothing.
template <class Value>
struct OrProblem {
  Value value;
  std::string problem;
};

}  // namespace mb
