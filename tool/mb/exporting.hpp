#pragma once

#include "absent_tables.hpp"
#include "inputs.hpp"

namespace mb {

/// What every export takes: where to write, and where the records come from.
inline std::vector<Option> export_options() {
  std::vector<Option> options = input_options();
  options.insert(options.begin(), output_option);
  return options;
}

inline Linked load_exported(Invocation& invocation) {
  Linked linked = load_linked(invocation);
  refuse_absent_tables(invocation, linked);
  return linked;
}

}  // namespace mb
