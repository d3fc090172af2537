#pragma once

#include "command.hpp"

namespace mb {

/// Ends a run: its diagnostics go to standard error as a compiler would print them, or, under
/// `--format json`, to standard output with its result.
void report(const Invocation& invocation, Exit exit);

}  // namespace mb
