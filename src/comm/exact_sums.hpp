#pragma once

#include <array>

#include "comm/communicator.hpp"

namespace symnmf {

/// Sums in fixed point, which don't depend on the order of their terms. Each must stay below 128.
template <int kCount>
class ExactSums {
 public:
  void add(int sum, double term) { sums_[sum] += static_cast<Index>(term * kOne); }

  /// Over all processes. Collective.
  std::array<double, kCount> totals(const Communicator& comm) const {
    std::array<Index, kCount> all = sums_;
    comm.sum(all);
    std::array<double, kCount> values{};
    for (int k = 0; k < kCount; ++k) values[k] = static_cast<double>(all[k]) / kOne;
    return values;
  }

 private:
  static constexpr double kOne = 0x1p55;

  std::array<Index, kCount> sums_{};
};

}  // namespace symnmf
