#include "solver/rounds.hpp"

#include "matrix/bundles.hpp"

namespace symnmf {
namespace {

/// The round of each of `items` things.
std::vector<int> deal(Index items, int rounds, Random random) {
  std::vector<int> round_of;
  for (Index run = 0; run * rounds < items; ++run) {
    for (const Index round : random.fork(run).permutation(rounds)) {
      round_of.push_back(static_cast<int>(round));
    }
  }
  return round_of;
}

}  // namespace

Rounds::Rounds(const Partition& partition, int process, int count, Random random)
    : own_rows_(count), shares_(count, std::vector<Index>(partition.processes())) {
  const Index n = partition.rows();
  // With more rounds than a stretch has bundles, shares would be unequal.
  const bool in_bundles = count <= kBundlesInStretch && bundle_count(n) > 0;
  const std::vector<int> round_of =
      in_bundles ? deal(bundle_count(n), count, random.fork(0)) : deal(n, count, random.fork(1));
  for (int p = 0; p < partition.processes(); ++p) {
    for (Index i = partition.begin(p); i < partition.end(p);) {
      // A whole stretch of another process need not be gone through row by row.
      if (in_bundles && p != process && i % kStretchRows == 0 &&
          i + kStretchRows <= std::min(partition.end(p), n - kStretchRows)) {
        for (const Index end = i + kStretchRows; i < end; i += kBundleRows) {
          shares_[round_of[i / kBundleRows]][p] += kBundleRows;
        }
        continue;
      }
      const int round = round_of[in_bundles ? bundle_of(i, n) : i];
      ++shares_[round][p];
      if (p == process)
        own_rows_[round].push_back(static_cast<std::int32_t>(i - partition.begin(p)));
      ++i;
    }
  }
}

}  // namespace symnmf
