#include <sys/mman.h>

#include <cstdlib>
#include <new>

// A large job spends a third of its time in page faults. Asking for huge pages under every large block of
// memory removes nearly all of them; a small job never has such a block.

void* operator new(std::size_t size) {
  constexpr std::size_t huge_page = std::size_t{2} << 20;
  void* block = nullptr;
  if (size < huge_page) {
    block = std::malloc(size == 0 ? 1 : size);
  } else if (posix_memalign(&block, huge_page, size) == 0) {
    madvise(block, size, MADV_HUGEPAGE);
  }
  if (block == nullptr) throw std::bad_alloc();
  return block;
}

void operator delete(void* block) noexcept { std::free(block); }
void operator delete(void* block, std::size_t /*size*/) noexcept { std::free(block); }
