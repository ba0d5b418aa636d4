#pragma once

#include <vector>

#include "kernels/buffer.hpp"

namespace symnmf {

/// A prefetch that stays. GCC takes a function that only prefetches for one with no effect, and
/// drops its calls.
inline void fetch_soon(const void* address) {
  __builtin_prefetch(address);
  asm volatile("");
}

inline void fetch_soon(const void* address, Index bytes) {
  const auto* first = static_cast<const char*>(address);
  for (Index b = 0; b < bytes; b += 64) fetch_soon(first + b);
  fetch_soon(first + bytes);
}

/// For a list that is read in any order. A prefetch can't hide a miss of the TLB.
template <class T>
void reserve_on_huge_pages(std::vector<T>& list, Index size) {
  list.reserve(size);
  prefer_huge_pages(list.data(), size * Index{sizeof(T)});
}

template <class T>
std::vector<T> on_huge_pages(Index size, const T& value = {}) {
  std::vector<T> list;
  reserve_on_huge_pages(list, size);
  list.resize(size, value);
  return list;
}

}  // namespace symnmf
