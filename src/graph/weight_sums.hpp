#pragma once

#include <algorithm>
#include <bit>
#include <vector>

#include "graph/graph.hpp"

namespace symnmf {

/// Sums weights by key, in a hash table whose size follows the number of terms. So it stays in the
/// nearest cache, however many clusters there are.
class WeightSums {
 public:
  struct Sum {
    std::uint32_t key = kEmpty;
    NodeId witness = 0;  ///< As given with the last term.
    Weight weight = 0;
  };

  /// Sums `terms(add)`, which calls `add(key, weight, witness)` at most `most` times with keys
  /// below `bound`. Then calls `visit(sum)` for each key.
  template <class Terms, class Visit>
  void sum(Index most, Index bound, const Terms& terms, const Visit& visit) {
    constexpr Index kLeastSize = 1024;
    const auto size = std::bit_ceil<std::uint64_t>(
        std::clamp(std::max(4 * most, kLeastSize), Index{2}, std::max<Index>(bound, 2)));
    if (table_.size() < size) {
      table_.resize(size);
      met_.resize(size + 1);
    }
    const int shift = 32 - std::countr_zero(size);
    // Where all keys fit, each is its own place. Otherwise this is Fibonacci hashing.
    const std::uint32_t factor = static_cast<Index>(size) >= bound ? 1U << shift : 0x9e3779b9;
    Sum* const table = table_.data();
    std::uint32_t* last = met_.data();
    terms([&](std::uint32_t key, Weight weight, NodeId witness) {
      std::uint32_t place = key * factor >> shift;
      // Probes while another key is here. One branch covers "empty" and "this key", which can't be
      // predicted.
      while (std::min(table[place].key ^ key, ~table[place].key) != 0)
        place = (place + 1) & (size - 1);
      *last = place;
      last += table[place].key == kEmpty ? 1 : 0;
      table[place] = {key, witness, table[place].weight + weight};
    });
    for (const std::uint32_t* place = met_.data(); place != last; ++place)
      visit(std::exchange(table[*place], {}));
  }

 private:
  static constexpr std::uint32_t kEmpty = ~0U;

  std::vector<Sum> table_;
  std::vector<std::uint32_t> met_;
};

}  // namespace symnmf
