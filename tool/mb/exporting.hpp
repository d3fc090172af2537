#pragma once

#include "inputs.hpp"

namespace mb {

/// What every export takes: where to write, and where the records come from.
inline std::vector<Option> export_options() {
  std::vector<Option> options = input_options();
  options.insert(options.begin(), output_option);
  return options;
}

}  // namespace mb
