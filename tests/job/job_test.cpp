#include <gmock/gmock.h>

#include "support/distribute.hpp"
#include "symnmf/job.hpp"
#include "symnmf/placer.hpp"
#include "symnmf/text.hpp"

namespace symnmf::testing {
namespace {

TEST(Placer, TakesAMissingDistanceOrPValueForNoTie) {
  RowMatrix X = RowMatrix::Zero(20, 2), row(1, 20);
  std::vector<Index> labels(20);
  for (Index i = 0; i < 20; ++i) {
    X(i, labels[i] = i / 10) = 1;
    row(0, i) = i < 10 ? NAN : 0.01;
  }
  for (const Values values : {Values::Distance, Values::PValue}) {
    BuildOptions options;
    options.values = values;
    options.missing = Missing::Skip;
    const RowScales scales{std::vector<double>(values == Values::Distance ? 20 : 0, 1)};
    const Placement placed = Placer(options, scales, X.sparseView(), labels, std::nullopt)
                                 .place(Dataset::from_rows(Processes(), row));
    EXPECT_EQ(placed.labels, std::vector<Index>{1});
    EXPECT_EQ(placed.X(0, 0), 0);
  }
}

TEST(Messages, SpellKnownFieldsAndLeaveOtherBackquotes) {
  const auto spell = [](const std::string& field, const std::string& value) {
    return field == "max_sweeps" ? "<" + value + ">" : "";
  };
  EXPECT_EQ(spell_fields("`max_sweeps=a-1`, `other`, ` `max_sweeps` ``", spell),
            "<a-1>, `other`, ` <> ``");
}

TEST(Placing, FindsTheNonnegativeLeastSquares) {
  const RowMatrix placed =
      place_rows(RowMatrix{{2, 1}, {1, 2}}, RowMatrix{{4, 5}, {4, -1}, {0, 0}});
  EXPECT_LT((placed - RowMatrix{{1, 2}, {2, 0}, {0, 0}}).norm(), 1e-9);
  EXPECT_THROW(place_rows(RowMatrix{{1}}, RowMatrix{{1, 2}}), InputError);
}

/// Two rows of points, far apart.
Dataset points(const Processes& processes) {
  const Index first = 61 * processes.process() / processes.count();
  RowMatrix rows(61 * (processes.process() + 1) / processes.count() - first, 2);
  for (Index i = first; i < first + rows.rows(); ++i) rows.row(i - first) << 0.5 * i, i % 2 * 100.0;
  Dataset data = Dataset::from_rows(processes, rows);
  std::vector<Index> classes(61);
  for (Index i = 0; i < 61; ++i) classes[i] = i % 2;
  data.set_classes(classes);
  BuildOptions build;
  build.similarity = Similarity::KnnGaussian;
  data.build(build);
  return data;
}

TEST(Jobs, GiveEveryProcessTheSolutionThatOneFindsWithoutMpi) {
  SolverOptions options;
  options.rank = 2;
  options.max_sweeps = 5;
  const Solution alone = Job(points({})).solve(options);
  const Solution together = Job(points(MPI_COMM_WORLD)).solve(options);
  EXPECT_LT((alone.result.X - together.result.X).norm(), 1e-6);
  EXPECT_EQ(alone.labels, together.labels);
  EXPECT_EQ(together.scores.value_or(Scores()).accuracy, 1);
  EXPECT_THAT(together.clusters.sizes, ::testing::UnorderedElementsAre(30, 31));
  EXPECT_EQ(together.settings.at("normalize"), "ncut");
}

TEST(Jobs, StopOrFailOnAllIfOneProcessAsks) {
  const Job job(points(MPI_COMM_WORLD));
  const bool is_last = world().process() == world().processes() - 1;
  SolverOptions options;
  options.rank = 2;
  options.tolerance = 0;
  EXPECT_EQ(job.solve(options, {.should_stop = [&] { return is_last; }}).result.stop_reason,
            StopReason::Signal);
  const auto give_up = [&] {
    if (is_last) throw Error("enough");
  };
  EXPECT_THROW(job.solve(options, {.on_start_pass = give_up}), Error);
}

TEST(Datasets, RefuseCallsOutOfOrder) {
  EXPECT_THROW(points(MPI_COMM_WORLD).build(), InputError);
  EXPECT_THROW(Dataset::from_rows({}, RowMatrix{{1}}).statistics(), InputError);
  EXPECT_THROW(points(MPI_COMM_WORLD).set_ids({"a"}), InputError);
}

}  // namespace
}  // namespace symnmf::testing
