#pragma once

namespace mb::sources {

/// For a short-lived program, not a library: grows the heap in large steps and large pages. Page faults are
/// otherwise a quarter of a run.
void grow_heap_in_large_steps();

}  // namespace mb::sources
