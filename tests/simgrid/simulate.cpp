// Solves a generated problem with parallel sBSUM and vBSUM, and prints a line of CSV for each.
// Built against SimGrid, its times are simulated ones.

#include <algorithm>
#include <cstdio>
#include <string>
#include <vector>

#include "matrix/make_matrix.hpp"
#include "similarity/generate.hpp"
#include "symnmf/solve.hpp"

namespace symnmf {
namespace {

/// The median, since one interruption of the host delays every simulated process.
double sweep_seconds(const std::vector<Measures>& history) {
  std::vector<double> seconds;
  for (std::size_t k = 1; k < history.size(); ++k) {
    seconds.push_back(history[k].seconds - history[k - 1].seconds);
  }
  std::ranges::sort(seconds);
  return seconds[(seconds.size() - 1) / 2];
}

/// The costs of a sweep are those of a whole solve less those of its start.
void measure(const Communicator& comm, const Matrix& M, const char* name, SolverOptions options) {
  const auto sweeps = static_cast<double>(options.max_sweeps);
  const Result result = solve(M, options);
  options.max_sweeps = 0;
  const Costs start = solve(M, options).costs;
  const Costs& all = result.costs;
  if (!comm.is_root()) return;
  std::printf("%s,%d,%.6g,%.6g,%.6g,%.0f,%.10f\n", name, comm.processes(),
              sweep_seconds(result.history), (all.compute_seconds - start.compute_seconds) / sweeps,
              (all.communication_seconds - start.communication_seconds) / sweeps,
              static_cast<double>(all.bytes_sent - start.bytes_sent) / sweeps,
              result.measures().relative_error);
}

void simulate(const std::vector<std::string>& arguments) {
  if (arguments.size() != 4) throw InputError("the arguments are: ck|planted N R SWEEPS");
  const Communicator comm(MPI_COMM_WORLD);
  GenerateOptions problem;
  problem.problem = arguments[0] == "ck" ? Synthetic::Ck : Synthetic::Planted;
  problem.n = std::stoll(arguments[1]);
  problem.rank = std::stoll(arguments[2]);
  if (problem.problem == Synthetic::Ck) problem.noise = 0;
  const Matrix M = make_matrix(comm, generate(comm, problem).table, false, Precision::Double);

  SolverOptions options;
  options.rank = problem.rank;
  options.init = Init::Random;
  options.momentum = false;
  options.max_sweeps = std::max(std::stoll(arguments[3]), 1LL);
  options.tolerance = 0;
  options.threads = 1;
  options.algorithm = Algorithm::Sbsum;
  measure(comm, M, "sbsum", options);
  options.algorithm = Algorithm::Vbsum;
  measure(comm, M, "vbsum", options);
}

}  // namespace
}  // namespace symnmf

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  try {
    symnmf::simulate({argv + 1, argv + argc});
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    MPI_Abort(MPI_COMM_WORLD, 1);
  }
  MPI_Finalize();
  return 0;
}
