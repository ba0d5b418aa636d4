#include "kernels/buffer.hpp"

#include <sys/mman.h>

#include <cstdlib>
#include <cstring>
#include <new>

namespace symnmf {
namespace {

constexpr std::size_t kCacheLine = 64;
constexpr std::size_t kHugePage = std::size_t{1} << 21;

}  // namespace

Buffer::Buffer(Index bytes) {
  const std::size_t size = (static_cast<std::size_t>(bytes) / kCacheLine + 1) * kCacheLine;
  if (size < kHugePage / 4) {
    memory_.reset(std::aligned_alloc(kCacheLine, size));
    if (!memory_) throw std::bad_alloc();
    std::memset(memory_.get(), 0, size);
    return;
  }
  // One huge page faults far faster than the small ones that it replaces, so round up to it.
  const std::size_t mapped = (size / kHugePage + 2) * kHugePage;
  void* mapping = mmap(nullptr, mapped, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (mapping == MAP_FAILED) throw std::bad_alloc();
  madvise(mapping, mapped, MADV_HUGEPAGE);
  void* aligned = mapping;
  std::size_t space = mapped;
  memory_ = {std::align(kHugePage, size, aligned, space), Release{mapping, mapped, nullptr}};
}

void Buffer::Release::operator()(void* memory) const {
  if (mapping != nullptr) {
    munmap(mapping, mapped_bytes);
  } else if (!owner) {
    std::free(memory);
  }
}

void prefer_huge_pages(void* memory, Index bytes) {
  auto space = static_cast<std::size_t>(bytes);
  if (std::align(kHugePage, kHugePage, memory, space) == nullptr) return;
  madvise(memory, space / kHugePage * kHugePage, MADV_HUGEPAGE);
}

void discard_pages(void* begin, const void* end) {
  auto space = static_cast<std::size_t>(static_cast<const char*>(end) - static_cast<char*>(begin));
  if (std::align(kHugePage, kHugePage, begin, space) == nullptr) return;
  madvise(begin, space / kHugePage * kHugePage, MADV_DONTNEED);
}

}  // namespace symnmf
