#include "comm/partition.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <string>

namespace symnmf {

Partition Partition::from_counts(std::span<const Index> counts) {
  std::vector<Index> offsets(counts.size() + 1, 0);
  std::partial_sum(counts.begin(), counts.end(), offsets.begin() + 1);
  return Partition(std::move(offsets));
}

Partition Partition::by_shares(Index rows, int processes, std::span<const double> shares) {
  std::vector<double> sums(shares.begin(), shares.end());
  if (sums.empty()) sums.assign(processes, 1);
  if (std::ssize(sums) != processes) {
    throw InputError(
        fmt::format("`shares` has {} values, but needs one for each of the {} processes",
                    sums.size(), processes));
  }
  const bool negative = *std::min_element(sums.begin(), sums.end()) < 0;
  std::partial_sum(sums.begin(), sums.end(), sums.begin());
  if (negative || !std::isfinite(sums.back()) || sums.back() <= 0) {
    throw InputError("`shares` must be finite and not negative, and one must be positive");
  }
  std::vector<Index> offsets{0};
  for (const double sum : sums) {
    offsets.push_back(std::llround(sum / sums.back() * static_cast<double>(rows)));
  }
  offsets.back() = rows;
  return Partition(std::move(offsets));
}

std::vector<Index> Partition::counts() const {
  std::vector<Index> result(processes());
  for (int p = 0; p < processes(); ++p) result[p] = count(p);
  return result;
}

}  // namespace symnmf
