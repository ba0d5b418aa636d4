#include "ordering/partitioner.hpp"
#include <fmt/core.h>

#ifdef SYMNMF_HAS_PTSCOTCH
#include <cstdio>  // ptscotch.h uses FILE without including this.
// clang-format off
#include <ptscotch.h>
// clang-format on

#include <limits>

#include "kernels/random.hpp"
#include "matrix/nonzeros.hpp"
#include "matrix/storage_choice.hpp"
#include "mpi/transport.hpp"
#endif

namespace symnmf {

#ifdef SYMNMF_HAS_PTSCOTCH

namespace {

/// Blocks are cut by their work afterwards, so parts may be unequal, which buys smaller cuts.
constexpr double kImbalance = 0.25;

/// M without its diagonal and its values, and the work of each row.
struct ScotchArrays {
  ScotchArrays() = default;
  ScotchArrays(const Table& M, Index first_row, Index work_unit) {
    for (Index i = 0; i < local_rows(M); ++i) {
      for_each_nonzero(M, i, [&](Index j, double /*value*/) {
        if (j != first_row + i) ends.push_back(static_cast<SCOTCH_Num>(j));
      });
      starts.push_back(static_cast<SCOTCH_Num>(ends.size()));
      weights.push_back(static_cast<SCOTCH_Num>(1 + (count_nonzeros(M, i) + kRowCost) / work_unit));
    }
    // PT-Scotch takes a null pointer for an absent array, which must then be absent everywhere.
    ends.push_back(0);
    weights.push_back(0);
    parts.resize(weights.size());
  }

  std::vector<SCOTCH_Num> starts{0};
  std::vector<SCOTCH_Num> ends;
  std::vector<SCOTCH_Num> weights;
  std::vector<SCOTCH_Num> parts;
};

/// Returns whether it worked. One thread and a generator of its own make it repeat.
bool run_scotch(const Communicator& comm, ScotchArrays& arrays, int parts, std::uint64_t seed) {
  MPI_Comm handle = mpi_handle(comm.topology().all.get());
  if (handle == MPI_COMM_NULL) throw InputError("reordering needs Processes that come from MPI");
  const auto rows = static_cast<SCOTCH_Num>(arrays.starts.size() - 1);
  const SCOTCH_Num ends = arrays.starts.back();
  SCOTCH_Context context;
  SCOTCH_Dgraph graph;
  SCOTCH_Dgraph bound;
  SCOTCH_Strat strategy;
  SCOTCH_contextInit(&context);
  SCOTCH_contextOptionSetNum(&context, SCOTCH_OPTIONNUMDETERMINISTIC, 1);
  SCOTCH_contextRandomClone(&context);
  SCOTCH_contextRandomSeed(&context, static_cast<SCOTCH_Num>(Random(seed).bits(0) >> 34));
  SCOTCH_contextThreadSpawn(&context, 1, nullptr);
  SCOTCH_stratInit(&strategy);
  bool worked = SCOTCH_dgraphInit(&graph, handle) == 0;
  if (worked) {
    SCOTCH_dgraphInit(&bound, handle);
    worked = SCOTCH_dgraphBuild(&graph, 0, rows, rows, arrays.starts.data(), nullptr,
                                arrays.weights.data(), nullptr, ends, ends, arrays.ends.data(),
                                nullptr, nullptr) == 0 &&
             SCOTCH_contextBindDgraph(&context, &graph, &bound) == 0 &&
             SCOTCH_stratDgraphMapBuild(&strategy, SCOTCH_STRATDEFAULT, comm.processes(), parts,
                                        kImbalance) == 0 &&
             SCOTCH_dgraphPart(&bound, parts, &strategy, arrays.parts.data()) == 0;
    SCOTCH_dgraphExit(&bound);
    SCOTCH_dgraphExit(&graph);
  }
  SCOTCH_stratExit(&strategy);
  SCOTCH_contextExit(&context);
  return worked;
}

}  // namespace

void require_partitioner() {
  if (SCOTCH_numSizeof() != sizeof(SCOTCH_Num))
    throw Error("the loaded Scotch has integers of another width than symnmf was built for");
}

std::vector<std::int32_t> bisect_recursively(const Communicator& comm, const Table& M, int parts,
                                             std::uint64_t seed) {
  require_partitioner();
  constexpr Index kLargest = std::numeric_limits<SCOTCH_Num>::max();
  const Index nonzeros = comm.sum(M.sparse().starts.back());
  if (nonzeros > kLargest || M.rows() > kLargest / 2) {
    throw InputError(
        fmt::format("M is too large for this PT-Scotch, which counts to {}; build symnmf with one "
                    "that has 64-bit integers",
                    kLargest));
  }
  const Index work_unit = 1 + (nonzeros + kRowCost * M.rows()) / (kLargest / 4);
  ScotchArrays arrays;
  comm.agree([&] { arrays = ScotchArrays(M, M.partition.begin(comm.process()), work_unit); });
  if (comm.any(!run_scotch(comm, arrays, parts, seed))) {
    throw Error("PT-Scotch could not partition the graph, and has said why above");
  }
  return {arrays.parts.begin(), arrays.parts.end() - 1};
}

#else

void require_partitioner() {
  throw InputError(
      "`reorder=graph` needs PT-Scotch, and this symnmf was built without it; install it (in "
      "Debian, libptscotch-dev) and build again");
}

std::vector<std::int32_t> bisect_recursively(const Communicator& /*comm*/, const Table& /*M*/,
                                             int /*parts*/, std::uint64_t /*seed*/) {
  require_partitioner();
  return {};
}

#endif

}  // namespace symnmf
