#pragma once

namespace mb::sources {

/// Tunes malloc to grow the heap in large steps and large pages, because page faults are otherwise a quarter
/// of a run. This suits a short-lived program, and not a library.
void grow_heap_in_large_steps();

}  // namespace mb::sources
