#include <gtest/gtest.h>

#include "kernels/random.hpp"
#include "support/support.hpp"
#include "symnmf/cluster.hpp"
#include "symnmf/files.hpp"

namespace symnmf::testing {
namespace {

constexpr Index kReorderedRows = 240;

/// Row i is of the class i mod 4. As samples, each stands twice, and feature k marks class k.
Dataset interleaved(bool as_samples) {
  const Processes processes(MPI_COMM_WORLD);
  const Partition blocks = Partition::by_shares(kReorderedRows, processes.count());
  RowMatrix rows(blocks.count(processes.process()), as_samples ? 4 : kReorderedRows);
  for (Index k = 0; k < rows.size(); ++k) {
    const Index i = blocks.begin(processes.process()) + k / rows.cols(), j = k % rows.cols();
    const Random random = as_samples ? Random(i % (kReorderedRows / 2)) : Random(i * j + i + j);
    const auto noise = static_cast<double>(random.below(as_samples ? j : 0, 1000));
    const bool is_own = i % 4 == j % 4;
    rows.data()[k] = as_samples ? noise + (is_own ? 3000 : 0) : noise < (is_own ? 300 : 5);
  }
  Dataset data = Dataset::from_rows(processes, rows);
  std::vector<Index> classes(kReorderedRows);
  for (Index i = 0; i < kReorderedRows; ++i) classes[i] = i % 4;
  data.set_classes(classes);
  if (as_samples) data.set_feature_names({"0", "1", "2", "3"});
  BuildOptions build;
  build.for_clustering = true;
  build.storage = Storage::Sparse;
  data.build(build);
  return data;
}

TEST(Reordering, TakesAlongWhatClusteringKeepsOfTheRows) {
  try {
    check_reordering();
  } catch (const InputError& error) {
    GTEST_SKIP() << error.what();
  }
  for (const bool as_samples : {false, true}) {
    Dataset data = interleaved(as_samples);
    reorder(data);
    const std::vector<Index> classes = data.classes();
    const Solution found = cluster(Job(std::move(data)), {});
    EXPECT_EQ(found.scores.value_or(Scores()).ari, 1) << as_samples;
    if (!as_samples || !world().is_root()) continue;
    const std::vector<std::string> markers = found.report.value_or(ClusterReport()).markers;
    for (Index i = 0; i < kReorderedRows; ++i)
      EXPECT_EQ(markers.at(5 * found.labels[i]), std::to_string(classes[i]));
  }
}

}  // namespace
}  // namespace symnmf::testing
