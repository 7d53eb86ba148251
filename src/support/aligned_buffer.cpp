#include "support/aligned_buffer.hpp"

#include <sys/mman.h>

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace metachron {

void advise_huge_pages([[maybe_unused]] void* memory, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  constexpr std::size_t huge_page = std::size_t{1} << 21;
  if (std::align(huge_page, huge_page, memory, bytes) == nullptr) return;
  madvise(memory, bytes / huge_page * huge_page, MADV_HUGEPAGE);
#ifdef __GLIBC__
  // So large an array mostly replaces a smaller one, whose pages the heap would keep.
  malloc_trim(0);
#endif
#endif
}

}  // namespace metachron
