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
  // With more rounds than a stretch has bundles, shares would be unequal.
  const Index bundled = count <= kBundlesInStretch ? bundled_rows(partition.rows()) : 0;
  const std::vector<int> bundle_round = deal(bundled / kBundleRows, count, random.fork(0));
  const std::vector<int> loose_round = deal(partition.rows() - bundled, count, random.fork(1));
  for (int p = 0; p < partition.processes(); ++p) {
    const Index last_whole = std::min(partition.end(p), bundled) - kStretchRows;
    for (Index i = partition.begin(p); i < partition.end(p);) {
      if (p != process && i % kStretchRows == 0 && i <= last_whole) {
        for (const Index end = i + kStretchRows; i < end; i += kBundleRows) {
          shares_[bundle_round[i / kBundleRows]][p] += kBundleRows;
        }
        continue;
      }
      const int round = i < bundled ? bundle_round[bundle_of(i)] : loose_round[i - bundled];
      ++shares_[round][p];
      if (p == process)
        own_rows_[round].push_back(static_cast<std::int32_t>(i - partition.begin(p)));
      ++i;
    }
  }
}

}  // namespace symnmf
