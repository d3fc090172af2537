#include "sources/heap.hpp"

#include <malloc.h>
#include <sys/mman.h>
#include <unistd.h>

#include <cstdint>
#include <cstdlib>

namespace mb::sources {

void grow_heap_in_large_steps() {
#ifdef __GLIBC__
  constexpr int step = 32 << 20;
  constexpr std::uintptr_t page = 2U << 20U;
  ::mallopt(M_TOP_PAD, step);
  ::mallopt(M_MMAP_THRESHOLD, step / 2);
  ::mallopt(M_TRIM_THRESHOLD, 4 * step);
  // The heaps of other threads would have small pages.
  ::mallopt(M_ARENA_MAX, 1);
  // Grow the heap once now, so that madvise has a range to act on.
  char* volatile block = static_cast<char*>(std::malloc(page));
  char* start = block;
  std::free(block);
  const char* end = static_cast<char*>(::sbrk(0));
  const std::uintptr_t before_page = (page - reinterpret_cast<std::uintptr_t>(start) % page) % page;
  start += before_page;
  if (start >= end || ::madvise(start, static_cast<std::size_t>(end - start), MADV_HUGEPAGE) != 0) return;
  // This block is never touched. It only makes the heap go on from the start of the first large page.
  [[maybe_unused]] static void* const volatile skipped = std::malloc(before_page + 1);
#endif
}

}  // namespace mb::sources
