#include <gtest/gtest.h>

#include "matrix/gram.hpp"
#include "matrix/redistribute.hpp"
#include "matrix/symmetrize.hpp"
#include "support/distribute.hpp"

namespace symnmf::testing {
namespace {

constexpr std::array kForms{Storage::Dense, Storage::Sparse};

TEST(Assemble, MergesRepeatsFromAllProcessesAndDropsZeros) {
  const double processes = world().processes();
  const std::vector<Entry> entries{{2, 1, 5},  {0, 3, 1},  {1, 0, 2},
                                   {0, 0, -4}, {1, 0, -2}, {0, 3, 2}};
  RowMatrix added(3, 4);
  added << -4, 0, 0, 3, 0, 0, 0, 0, 0, 5, 0, 0;
  RowMatrix largest(3, 4);
  largest << -4, 0, 0, 2, 2, 0, 0, 0, 0, 5, 0, 0;
  EXPECT_EQ(collect(assemble(world(), uneven_partition(3), 4, entries)), processes * added);
  EXPECT_EQ(collect(assemble(world(), uneven_partition(3), 4, entries, Repeats::Max)), largest);
}

TEST(Redistribute, KeepsEveryValue) {
  const Communicator comm(mpi_transport(MPI_COMM_WORLD), 1000);
  for (const auto& [rows, columns] : {std::pair{1, 1}, {2, 7}, {53, 3000}, {211, 5}}) {
    const RowMatrix A = random_values(rows, columns, 0.3, 1);
    const Partition even = Partition::by_shares(rows, comm.processes());
    for (const Storage form : kForms) {
      const Table moved = repartition(comm, distribute(A, form), even);
      EXPECT_EQ(moved.partition, even);
      EXPECT_EQ(collect(moved), A);
      EXPECT_EQ(collect(transpose(comm, moved, uneven_partition(columns))), A.transpose());
      EXPECT_EQ(collect(to_sparse(comm, distribute(A, form))), A);
      EXPECT_EQ(collect(to_dense(comm, distribute(A, form), Precision::Single)),
                A.cast<float>().cast<double>());
    }
  }
}

TEST(Redistribute, RefusesATableThatCannotFit) {
  const Partition rows = Partition::by_shares(kMaxDimension, world().processes());
  EXPECT_THAT([&] { allocate_dense(world(), rows, kMaxDimension, Precision::Double); },
              refuses_with("memory"));
}

TEST(Symmetrize, TakesTheMeanOrTheMaxAndFindsTheWorstPair) {
  for (const Index n : {2, 5, 650}) {
    RowMatrix M = random_values(n, n, 0.2, 2);
    M(0, n - 1) = 1;
    M(n - 1, 0) = 101;
    for (const Storage form : kForms) {
      Table table = distribute(M, form);
      const Asymmetry pair = symmetrize(world(), table, {Symmetrize::Mean});
      EXPECT_EQ(collect(table), (M + M.transpose()) / 2);
      EXPECT_EQ(
          std::tuple(pair.largest_difference, pair.row, pair.column, pair.value, pair.mirrored),
          std::tuple(100, 0, n - 1, 1, 101));
      EXPECT_TRUE(symmetrize(world(), table, {Symmetrize::Max}).was_symmetric());

      table = distribute(M, form);
      symmetrize(world(), table, {Symmetrize::Max});
      EXPECT_EQ(collect(table), M.cwiseMax(M.transpose()));
    }
  }
}

TEST(Symmetrize, CanKeepANegativeEdgeThatIsListedOneWay) {
  RowMatrix M(3, 3);
  M << 0, -1, 2, 0, 7, 0, 3, 0, 0;
  RowMatrix expected(3, 3);
  expected << 0, -1, 3, -1, 7, 0, 3, 0, 0;
  Table table = distribute(M, Storage::Sparse);
  symmetrize(world(), table, {Symmetrize::Max, Absent::SameAsMirror});
  EXPECT_EQ(collect(table), expected);
}

TEST(Gram, SquaredNormAgreesWithTheProduct) {
  for (const auto& [rows, columns] :
       {std::pair{1, 1}, {2, 1}, {600, 270}, {20, 5000}, {5000, 20}}) {
    const RowMatrix A = random_values(rows, columns, rows < 3 ? 1 : 0.05, 3);
    const double expected =
        rows < columns ? (A * A.transpose()).squaredNorm() : (A.transpose() * A).squaredNorm();
    for (const Storage form : kForms) {
      EXPECT_NEAR(gram_squared_norm(world(), distribute(A, form), 2), expected, 1e-12 * expected);
    }
  }
}

}  // namespace
}  // namespace symnmf::testing
