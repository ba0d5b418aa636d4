#pragma once

#include <atomic>
#include <cstdint>
#include <numeric>
#include <span>
#include <vector>

#include "kernels/fetch_soon.hpp"

namespace symnmf {

/// Disjoint sets, each named by its lowest member. Threads may share it.
class Forest {
 public:
  explicit Forest(Index nodes) : parents_(on_huge_pages<std::uint32_t>(nodes)) {
    std::iota(parents_.begin(), parents_.end(), 0);
  }

  std::uint32_t parent(std::uint32_t node) {
    return parent_of(node).load(std::memory_order_relaxed);
  }
  std::uint32_t root(Index start) {
    auto node = static_cast<std::uint32_t>(start);
    for (;;) {
      const std::uint32_t next = parent(node);
      const std::uint32_t above = parent(next);
      if (next == above) return next;
      parent_of(node).store(above, std::memory_order_relaxed);
      node = above;
    }
  }
  /// Returns whether they were apart.
  bool join(Index a, Index b) {
    for (;;) {
      const std::uint32_t first = root(a);
      const std::uint32_t second = root(b);
      if (first == second) return false;
      std::uint32_t higher = std::max(first, second);
      if (parent_of(higher).compare_exchange_strong(higher, std::min(first, second))) return true;
    }
  }
  std::vector<std::int32_t> roots() {
    std::vector<std::int32_t> all(parents_.size());
    for (Index node = 0; node < std::ssize(all); ++node)
      all[node] = static_cast<std::int32_t>(root(node));
    return all;
  }
  std::span<const std::uint32_t> parents() const { return parents_; }

 private:
  std::atomic_ref<std::uint32_t> parent_of(std::uint32_t node) {
    return std::atomic_ref(parents_[node]);
  }

  std::vector<std::uint32_t> parents_;
};

}  // namespace symnmf
