// What the library promises to the program around it: whatever one process does, none is left
// waiting.

#include <atomic>

#include "solver/fixtures.hpp"

namespace {

/// The allocation that counts this down to zero fails.
std::atomic<long> allocations_left = -1;

bool allocation_fails() { return allocations_left > 0 && --allocations_left == 0; }

}  // namespace

// The linker sends the allocations of this project's code here, but not those of MPI.
extern "C" {
void* __real_malloc(std::size_t bytes);
void* __real_aligned_alloc(std::size_t alignment, std::size_t bytes);
void* __real__Znwm(std::size_t bytes);

void* __wrap_malloc(std::size_t bytes) {
  return allocation_fails() ? nullptr : __real_malloc(bytes);
}
void* __wrap_aligned_alloc(std::size_t alignment, std::size_t bytes) {
  return allocation_fails() ? nullptr : __real_aligned_alloc(alignment, bytes);
}
void* __wrap__Znwm(std::size_t bytes) {
  if (allocation_fails()) throw std::bad_alloc();
  return __real__Znwm(bytes);
}
}

namespace symnmf::testing {
namespace {

using ::testing::HasSubstr;
using ::testing::ThrowsMessage;

bool is_last_process() { return world().process() == world().processes() - 1; }

Matrix small_matrix() { return hold(noisy_gram(30, 3, 1), Storage::Dense); }

TEST(HostProgram, ItsWildcardReceiveGetsOnlyItsOwnMessage) {
  int received = 0;
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Irecv(&received, 1, MPI_INT, MPI_ANY_SOURCE, MPI_ANY_TAG, MPI_COMM_WORLD, &request);
  const Partition rows = uneven_partition(40);
  const RowMatrix own = clustered_graph(40, 2, 1).middleRows(rows.begin(world().process()),
                                                             rows.count(world().process()));
  EXPECT_EQ(solve(Matrix::from_rows(MPI_COMM_WORLD, own), sweeps(2, 2)).X.rows(), 40);
  const int sent = 7;
  MPI_Send(&sent, 1, MPI_INT, world().process(), 1, MPI_COMM_WORLD);
  MPI_Wait(&request, MPI_STATUS_IGNORE);
  EXPECT_EQ(received, sent);
}

TEST(HostProgram, MayFreeItsCommunicatorBeforeTheMatrix) {
  MPI_Comm own = MPI_COMM_NULL;
  MPI_Comm_dup(MPI_COMM_WORLD, &own);
  const Matrix M = Matrix::from_factor(own, RowMatrix::Ones(2, 1));
  MPI_Comm_free(&own);
  EXPECT_LT(solve(M, sweeps(5, 1)).measures().relative_error, 1e-6);
}

TEST(HostProgram, AHookThatThrowsOnOneProcessThrowsOnAll) {
  const Matrix M = small_matrix();
  const auto expect_thrown = [&](const Hooks& hooks) {
    const auto run = [&] { solve(M, sweeps(3, 3), hooks); };
    if (is_last_process()) {
      EXPECT_THROW(run(), std::domain_error);
    } else {
      EXPECT_THAT(run, ThrowsMessage<Error>(HasSubstr("the host's")));
    }
  };
  for (int failing_call = 1; failing_call <= 4; ++failing_call) {
    int calls = 0;
    const auto count_call = [&] {
      if (++calls == failing_call && is_last_process()) throw std::domain_error("the host's");
    };
    Hooks polling;
    polling.poll = [&] { return count_call(), 0U; };
    expect_thrown(polling);
    calls = 0;
    Hooks saving;
    saving.on_sweep = [&](const Progress& progress) {
      count_call();
      if (failing_call % 2 == 0) progress.snapshot();
      return Verdict::Continue;
    };
    expect_thrown(saving);
  }
  EXPECT_EQ(solve(M, sweeps(3, 3)).history.size(), 4) << "the matrix still serves";
}

TEST(HostProgram, MayWatchAndStopFromOneProcess) {
  Hooks hooks;
  if (is_last_process()) {
    hooks.on_sweep = [](const Progress& progress) {
      return progress.measures.sweep == 2 ? Verdict::Stop : Verdict::Continue;
    };
  }
  const Result result = solve(small_matrix(), sweeps(9, 3), hooks);
  EXPECT_EQ(result.stop_reason, StopReason::Signal);
  EXPECT_EQ(result.measures().sweep, 2);
}

TEST(HostProgram, MayChooseThreadsOnSomeProcessesOnly) {
  SolverOptions options = sweeps(2, 3);
  options.threads = is_last_process() ? 0 : 1;
  EXPECT_EQ(solve(small_matrix(), options).history.size(), 3);
}

TEST(HostProgram, ArgumentsThatDifferBetweenProcessesAreRefused) {
  if (world().processes() == 1) GTEST_SKIP() << "needs two processes";
  const Matrix M = small_matrix();
  const auto refused = [&](const std::string& words, auto field, auto value) {
    SolverOptions options = sweeps(2, 3);
    if (is_last_process()) options.*field = value;
    EXPECT_THAT([&] { solve(M, options); }, refuses_with(words));
  };
  refused("`rank` differs between process 0 and process", &SolverOptions::rank, 2);
  refused("`rank` is 0", &SolverOptions::rank, 0);
  refused("`algorithm` differs", &SolverOptions::algorithm, Algorithm::Anls);
  refused("`rounds` differs", &SolverOptions::rounds, 5);
  refused("`seed` differs", &SolverOptions::seed, 5);
  refused("`max_sweeps` differs", &SolverOptions::max_sweeps, 5);
  refused("`time_limit` differs", &SolverOptions::time_limit, 5);
  refused("`whole_x` differs", &SolverOptions::whole_x, false);

  const auto refused_hook = [&](const std::string& words, auto field, auto value) {
    Hooks hooks;
    if (is_last_process()) hooks.*field = value;
    EXPECT_THAT([&] { solve(M, sweeps(2, 3), hooks); }, refuses_with(words));
  };
  const RowMatrix start = RowMatrix::Ones(M.local_rows(), 3);
  const Snapshot snapshot;
  refused_hook("hooks.start differs", &Hooks::start, &start);
  refused_hook("hooks.resume differs", &Hooks::resume, &snapshot);
  refused_hook("on some processes", &Hooks::on_sweep, [](const Progress& progress) {
    progress.snapshot();
    return Verdict::Continue;
  });
}

/// Fails allocations of the last process, at points spread over the whole of `work`.
template <class Work>
void expect_failed_allocations_to_throw_on_all(const Work& work) {
  constexpr long kPlenty = 1L << 40;
  allocations_left = kPlenty;
  work();
  const long used = kPlenty - allocations_left.exchange(-1);
  const Index allocations = world().max(Index{is_last_process() ? used : 0});
  const Index points =
      std::getenv("SYMNMF_EVERY_ALLOCATION") != nullptr ? allocations : repeats(40);
  Index failures = 0;
  for (Index point = 0; point < points; ++point) {
    if (is_last_process()) allocations_left = 1 + point * allocations / points;
    bool threw = false;
    try {
      work();
    } catch (const Error& error) {
      threw = true;
      EXPECT_THAT(error.what(), HasSubstr("ran out of memory"));
    }
    allocations_left = -1;
    ASSERT_EQ(world().sum(Index{threw}), threw ? world().processes() : 0) << "at point " << point;
    failures += threw ? 1 : 0;
  }
  EXPECT_GT(failures, points * 3 / 4);
}

TEST(HostProgram, AFailedAllocationOnOneProcessThrowsOnAll) {
  const Communicator in_pairs(mpi_transport(MPI_COMM_WORLD), Communicator::kDefaultChunkBytes, 2);
  Hooks hooks;
  hooks.on_sweep = [](const Progress& progress) {
    if (progress.is_last) progress.snapshot();
    return Verdict::Continue;
  };
  for (int variant = 0; variant < 4; ++variant) {
    SCOPED_TRACE(variant);
    const auto storage = variant == 3 ? Storage::Sparse : static_cast<Storage>(variant);
    const Matrix M = hold(clustered_graph(24, 2, 1), storage, in_pairs);
    SolverOptions options = sweeps(3, 4, kRules[variant]);
    options.init = variant == 1 ? Init::Spectral : Init::Random;
    options.exchange = variant == 3 ? Exchange::Neighbors : Exchange::Allgather;
    const RowMatrix zeros = RowMatrix::Zero(M.local_rows(), 4);
    hooks.start = variant == 2 ? &zeros : nullptr;
    expect_failed_allocations_to_throw_on_all([&] { solve(M, options, hooks); });
  }
}

TEST(HostProgram, AFailedAllocationInASketchThrowsOnAll) {
  const Matrix M = hold(noisy_gram(40, 2, 1), Storage::Dense);
  SolverOptions options = sweeps(1, 2);
  options.sketch = true;
  options.rounds = 1;
  expect_failed_allocations_to_throw_on_all([&] { solve(M, options); });
}

TEST(HostProgram, AFailedAllocationOnTheSupportsThrowsOnAll) {
  const Matrix M = disjoint_edges(1040);
  const SparseRowMatrix start = one_in_each_row(M, 520, [](Index i) { return i / 2; });
  SolverOptions options = sweeps(1, 520);
  options.prune = 0.1;
  options.sparse_x = true;
  options.exchange = Exchange::Neighbors;
  const auto on_sweep = [](const Progress& progress) {
    progress.snapshot();
    return Verdict::Continue;
  };
  expect_failed_allocations_to_throw_on_all(
      [&] { solve(M, options, {.on_sweep = on_sweep, .sparse_start = &start}); });
}

}  // namespace
}  // namespace symnmf::testing
