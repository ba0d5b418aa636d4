#pragma once

#include <bit>
#include <cstdint>
#include <span>
#include <vector>

#include "comm/communicator.hpp"

namespace symnmf {

/// The number of a node or of a cluster.
using NodeId = std::int32_t;

/// The distinct ids of a list, numbered in ascending order with no sorting. It takes a bit for each
/// possible id.
class IdSet {
 public:
  /// Ids lie below `bound`; negative ones are left out. With `shared_by`, which makes the call
  /// collective, it is the union of all processes' lists.
  IdSet(std::span<const NodeId> ids, Index bound, const Communicator* shared_by = nullptr);

  Index size() const { return before_.back(); }
  bool contains(NodeId id) const { return (word(id) >> (id & 63) & 1) != 0; }
  /// How many members lie below `id`.
  NodeId place(NodeId id) const {
    return before_[id >> 6] + count_bits(word(id) & ((std::uint64_t{1} << (id & 63)) - 1));
  }
  std::vector<NodeId> members() const;

 private:
  /// `std::popcount` is a call on the baseline instruction set, and `place` is hot.
  static NodeId count_bits(std::uint64_t x) {
    x -= x >> 1 & 0x5555555555555555;
    x = (x & 0x3333333333333333) + (x >> 2 & 0x3333333333333333);
    return static_cast<NodeId>(((x + (x >> 4)) & 0x0f0f0f0f0f0f0f0f) * 0x0101010101010101 >> 56);
  }
  std::uint64_t word(NodeId id) const { return words_[id >> 6]; }

  std::vector<Index> words_;
  std::vector<NodeId> before_;  ///< The members in all earlier words.
};

}  // namespace symnmf
