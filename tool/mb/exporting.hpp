#pragma once

#include "absent_tables.hpp"
#include "engines.hpp"
#include "inputs.hpp"

namespace mb {

/// What every export takes: where to write, and where the records come from.
inline std::vector<Option> export_options() {
  std::vector<Option> options = input_options();
  options.insert(options.begin(), {output_option, engine_option});
  return options;
}

inline DesiredSchema load_exported(Invocation& invocation) {
  DesiredSchema desired = load_desired(invocation);
  refuse_absent_tables(invocation, desired);
  return desired;
}

}  // namespace mb
