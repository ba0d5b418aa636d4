#include "solver/bsum/rounds.hpp"

#include "matrix/bundles.hpp"

namespace symnmf {

Rounds::Rounds(const Partition& partition, int process, int count, Random random)
    : own_rows_(count) {
  const Index n = partition.rows();
  const Index first = partition.begin(process);
  // With more rounds than a stretch has bundles, shares would be unequal.
  const bool in_bundles = count <= kBundlesInStretch && bundle_count(n) > 0;
  const auto item_of = [&](Index row) { return in_bundles ? bundle_of(row, n) : row; };
  // Each run of `count` items, bundles or rows, gets a permutation of the rounds. Only the runs
  // with this process's rows are drawn.
  const Index first_run = std::max<Index>(item_of(first) - kBundlesInStretch, 0) / count;
  std::vector<int> round_of;
  for (std::int32_t i = 0; i < partition.count(process); ++i) {
    const Index item = item_of(first + i) - first_run * count;
    while (item >= std::ssize(round_of)) {
      const Random run = random.fork(in_bundles ? 0 : 1).fork(first_run + round_of.size() / count);
      for (const Index round : run.permutation(count)) round_of.push_back(static_cast<int>(round));
    }
    own_rows_[round_of[item]].push_back(i);
  }
}

}  // namespace symnmf
