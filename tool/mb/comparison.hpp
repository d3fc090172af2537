#pragma once

// The output that `db drift` and `db verify` share.

#include "command.hpp"
#include "inspect/compare.hpp"

namespace mb {

/// Prints the differences, warns of what could not be compared, and puts both in the result.
void report_comparison(Invocation& invocation, const Comparison& comparison);

}  // namespace mb
