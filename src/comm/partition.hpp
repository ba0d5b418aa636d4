#pragma once

#include <span>
#include <vector>

#include "symnmf/types.hpp"

namespace symnmf {

/// Which consecutive rows each process owns. Blocks may be unequal or empty.
class Partition {
 public:
  Partition() = default;
  /// Process p owns rows offsets[p] to offsets[p + 1] − 1.
  explicit Partition(std::vector<Index> offsets) : offsets_(std::move(offsets)) {}

  static Partition from_counts(std::span<const Index> counts);
  /// Blocks in proportion to `shares`, or equal ones if it is empty. Throws InputError unless
  /// there is one finite share ≥ 0 for each process, and one is positive.
  static Partition by_shares(Index rows, int processes, std::span<const double> shares = {});

  int processes() const { return static_cast<int>(offsets_.size()) - 1; }
  Index rows() const { return offsets_.back(); }
  Index begin(int process) const { return offsets_[process]; }
  Index end(int process) const { return offsets_[process + 1]; }
  Index count(int process) const { return end(process) - begin(process); }
  std::vector<Index> counts() const;
  /// A bisection with no branch, since rows come in no order.
  int owner(Index row) const {
    int first = 0;
    for (int count = processes(); count > 1; count -= count / 2)
      first += count / 2 & -int{offsets_[first + count / 2] <= row};
    return first;
  }

  bool operator==(const Partition&) const = default;

 private:
  std::vector<Index> offsets_{0, 0};
};

}  // namespace symnmf
