#pragma once

#include <cstddef>
#include <functional>

namespace mb::sources {

/// Returns the number of cores that this process may use.
unsigned available_cores();

/// Calls `work` with each index below `count`, on at most `jobs` threads. After an exception no more calls
/// start, and the exception of the lowest index is rethrown.
void for_each_index(std::size_t count, unsigned jobs, const std::function<void(std::size_t)>& work);

}  // namespace mb::sources
