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
  char* start = static_cast<char*>(::sbrk(0));
  // Takes the first step now, so that there is something to advise on.
  void* volatile block = std::malloc(page);
  std::free(block);
  const char* end = static_cast<char*>(::sbrk(0));
  start += (page - reinterpret_cast<std::uintptr_t>(start) % page) % page;
  if (start < end) ::madvise(start, static_cast<std::size_t>(end - start), MADV_HUGEPAGE);
#endif
}

}  // namespace mb::sources
