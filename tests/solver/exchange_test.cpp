// The exchanges, on nodes that are made by splitting the host's processes.

#include <sys/resource.h>

#include <cstdlib>

#include "comm/node_team.hpp"
#include "solver/fixtures.hpp"

namespace symnmf::testing {
namespace {

/// Nodes of at most `size` processes, so that the last may be smaller. Messages go in small chunks.
Communicator on_nodes_of(int size) {
  return Communicator(mpi_transport(MPI_COMM_WORLD), 4000, size);
}

/// Each row is tied to the next three, so a block has at most six ghosts.
RowMatrix band(Index n) {
  return RowMatrix::NullaryExpr(n, n, [](Index i, Index j) {
    return i != j && std::abs(i - j) <= 3 ? 1.0 + static_cast<double>((i + j) % 5) : 0.0;
  });
}

std::vector<SolverOptions> methods_that_exchange() {
  std::vector<SolverOptions> all{sweeps(4, 5), sweeps(3, 9, Algorithm::Sbsum),
                                 sweeps(3, 3, Algorithm::Vbsum), sweeps(2, 3, Algorithm::Anls),
                                 sweeps(1, 3, Algorithm::Revd)};
  all[0].restarts = 3;
  all[1].init = all[2].init = all[3].init = Init::Random;
  all[2].momentum = false;
  return all;
}

TEST(Exchanges, NeitherTheyNorTheNodesChangeABit) {
  const RowMatrix M = clustered_graph(600, 3, 2);
  for (const Storage storage : {Storage::Dense, Storage::Sparse}) {
    const Precision precision = storage == Storage::Dense ? Precision::Single : Precision::Double;
    const Matrix one_node = hold(M, storage, on_nodes_of(0), precision);
    const Matrix pairs = hold(M, storage, on_nodes_of(2), precision);
    const Matrix apart = hold(M, storage, on_nodes_of(1), precision);
    for (SolverOptions options : methods_that_exchange()) {
      SCOPED_TRACE(static_cast<int>(options.algorithm));
      const RowMatrix X = solve(one_node, options).X;
      EXPECT_EQ(largest_difference(solve(pairs, options).X, X), 0);
      EXPECT_EQ(largest_difference(solve(apart, options).X, X), 0);
      if (storage == Storage::Dense) continue;
      options.exchange = Exchange::Neighbors;
      EXPECT_EQ(largest_difference(solve(pairs, options).X, X), 0);
      options.whole_x = false;
      EXPECT_TRUE(solve(pairs, options).X == own_rows(X, pairs));
    }
  }
}

TEST(Exchanges, TheAllgatherKeepsACurrentXOnEveryProcess) {
  for (const Storage storage : {Storage::Dense, Storage::Sparse}) {
    const Matrix M = hold(clustered_graph(90, 3, 2), storage, on_nodes_of(2));
    Hooks hooks;
    hooks.on_sweep = [&](const Progress& progress) {
      EXPECT_EQ(largest_difference(progress.read_x(0, M.size()), current_x(M, progress)), 0);
      return Verdict::Continue;
    };
    for (const SolverOptions& options : methods_that_exchange()) solve(M, options, hooks);
    const RowMatrix zeros = RowMatrix::Zero(M.local_rows(), 3);
    hooks.start = &zeros;
    EXPECT_GT(solve(M, sweeps(2, 3), hooks).X.norm(), 0) << "by reseeding";
  }
}

TEST(Exchanges, ASnapshotMovesBetweenThemWithItsBits) {
  const Matrix M = hold(clustered_graph(90, 3, 2), Storage::Sparse, on_nodes_of(2));
  for (const Exchange first : {Exchange::Allgather, Exchange::Neighbors}) {
    SolverOptions options = sweeps(6, 4);
    options.restarts = 2;
    options.exchange = first;
    Snapshot snapshot;
    Hooks hooks;
    hooks.on_sweep = [&](const Progress& progress) {
      if (progress.measures.sweep == 3) snapshot = progress.snapshot();
      return Verdict::Continue;
    };
    const RowMatrix X = solve(M, options, hooks).X;
    options.exchange = first == Exchange::Allgather ? Exchange::Neighbors : Exchange::Allgather;
    hooks = {};
    hooks.resume = &snapshot;
    EXPECT_EQ(largest_difference(solve(M, options, hooks).X, X), 0);
  }
}

/// Of the second sweep from a random start, in which every row moves.
Costs costs_of_a_sweep(const Matrix& M, Exchange exchange) {
  SolverOptions options = sweeps(1, 4, Algorithm::Vbsum);
  options.init = Init::Random;
  options.exchange = exchange;
  const Costs one = solve(M, options).costs;
  options.max_sweeps = 2;
  const Costs two = solve(M, options).costs;
  return {.bytes_sent = two.bytes_sent - one.bytes_sent,
          .network_bytes = two.network_bytes - one.network_bytes};
}

TEST(Exchanges, SendTheBytesOfTheCostModel) {
  const Index P = world().processes();
  const Index n = 400, r = 4, rounds = 4, nodes = (P + 1) / 2;
  const Index sums = 32 * rounds * (r * r + 1) + 448;
  const Index moves = n * (8 * r + 4);
  const Matrix dense = hold(noisy_gram(n, r, 1), Storage::Dense, on_nodes_of(2));
  const Costs gathered = costs_of_a_sweep(dense, Exchange::Allgather);
  EXPECT_EQ(gathered.bytes_sent, (P - 1) * (moves + sums));
  EXPECT_EQ(gathered.network_bytes, (nodes - 1) * (moves + sums));

  const Matrix factored = hold(random_values(n, 7, 1, 1).cwiseAbs(), Storage::Factored);
  EXPECT_EQ(costs_of_a_sweep(factored, Exchange::Allgather).bytes_sent,
            (P - 1) * (16 * rounds * 7 * r + sums));

  const Matrix sparse = hold(band(n), Storage::Sparse);
  const Index ghosts = 6 * (world().sum(Index{sparse.local_rows() > 0}) - 1);
  EXPECT_EQ(costs_of_a_sweep(sparse, Exchange::Neighbors).bytes_sent,
            ghosts * (8 * r + 4) + (P - 1) * sums);
  EXPECT_EQ(sparse.neighbor_share(), P == 1 ? 1 : static_cast<double>(ghosts) / (n * (P - 1)));
}

TEST(Exchanges, EachProcessKeepsItsOwnXWhereThereIsNoRoomToShareOne) {
  const Matrix M = hold(noisy_gram(50, 3, 1), Storage::Dense);
  const RowMatrix X = solve(M, sweeps(3, 3)).X;
  setenv("OMPI_MCA_osc_sm_backing_directory", world().is_root() ? "/proc" : "/dev/shm", 1);
  NodeTeam team(world());
  team.share(1000);
  EXPECT_EQ(team.teams(), world().processes());
  EXPECT_EQ(largest_difference(solve(M, sweeps(3, 3)).X, X), 0);
  unsetenv("OMPI_MCA_osc_sm_backing_directory");

  // As under `ulimit -f`, where only the process that makes the file can fail.
  rlimit before{};
  getrlimit(RLIMIT_FSIZE, &before);
  const rlimit lowered{100, before.rlim_max};
  setrlimit(RLIMIT_FSIZE, &lowered);
  NodeTeam limited(world());
  limited.share(1000);
  setrlimit(RLIMIT_FSIZE, &before);
  EXPECT_EQ(limited.teams(), world().processes());

  NodeTeam with_room(world());
  with_room.share(1000);
  EXPECT_EQ(with_room.members(), world().processes());
}

TEST(Exchanges, NeighborsSaysWhyItSuitsNoOtherStorage) {
  SolverOptions options = sweeps(1, 2);
  options.exchange = Exchange::Neighbors;
  EXPECT_THAT([&] { solve(hold(band(9), Storage::Dense), options); }, refuses_with("every row"));
  EXPECT_THAT([&] { solve(hold(band(9), Storage::Factored), options); }, refuses_with("no moves"));
  if (world().processes() == 1) return;
  Hooks hooks;
  hooks.on_sweep = [](const Progress& progress) {
    progress.read_x(0, 9);
    return Verdict::Continue;
  };
  EXPECT_THAT([&] { solve(hold(band(9), Storage::Sparse), options, hooks); },
              refuses_with("this process holds"));
}

}  // namespace
}  // namespace symnmf::testing
