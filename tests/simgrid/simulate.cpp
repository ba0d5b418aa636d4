// Solves a problem on the simulated cluster, and prints a line of CSV for each algorithm. run.sh
// describes the arguments; it turns a matrix file into "dense" or "sparse" and its arrays' offsets.

#include <algorithm>
#include <cstdio>
#include <fstream>
#include <string>
#include <vector>

#include "generators/generate.hpp"
#include "job/content.hpp"
#include "matrix/make_matrix.hpp"
#include "matrix/redistribute.hpp"
#include "matrix/storage_choice.hpp"
#include "symnmf/names.hpp"
#include "symnmf/solve.hpp"

namespace symnmf {
namespace {

using Words = std::vector<std::string>;

struct Experiment {
  std::vector<Algorithm> algorithms{Algorithm::Sbsum, Algorithm::Vbsum};
  SolverOptions options;
  Precision precision = Precision::Double;
  int runs = 1;
};

void apply_option(const std::string& name, const std::string& value, Experiment& experiment) {
  SolverOptions& options = experiment.options;
  const auto one_of = [&](const auto& names) {
    if (const auto found = value_named(names, value)) return *found;
    throw InputError(name + " must be " + alternatives(names));
  };
  if (name == "--algorithm") {
    experiment.algorithms = {one_of(kAlgorithms)};
  } else if (name == "--exchange") {
    options.exchange = one_of(kExchanges);
  } else if (name == "--init") {
    options.init = one_of(kInits);
  } else if (name == "--momentum") {
    options.momentum = one_of(kOnOff);
  } else if (name == "--sketch") {
    options.sketch = one_of(kOnOff);
  } else if (name == "--precision") {
    experiment.precision = one_of(kPrecisions);
  } else if (name == "--rounds") {
    options.rounds = std::stoi(value);
  } else if (name == "--inner-iterations") {
    options.inner_iterations = std::stoi(value);
  } else if (name == "--seed") {
    options.seed = std::stoull(value);
  } else if (name == "--tolerance") {
    options.tolerance = std::stod(value);
  } else if (name == "--target-error") {
    options.target_error = std::stod(value);
  } else if (name == "--runs") {
    experiment.runs = std::max(std::stoi(value), 1);
  } else {
    throw InputError("the simulation has no option " + name);
  }
}

/// `words` are R, SWEEPS and the options. The defaults are the paper's.
Experiment parse_experiment(std::span<const std::string> words) {
  if (words.size() < 2 || words.size() % 2 != 0) throw InputError("an argument is missing");
  Experiment experiment;
  experiment.options.rank = std::stoll(words[0]);
  experiment.options.max_sweeps = std::max(std::stoll(words[1]), 1LL);
  experiment.options.init = Init::Random;
  experiment.options.momentum = false;
  experiment.options.tolerance = 0;
  experiment.options.threads = 1;
  experiment.options.whole_x = false;
  for (std::size_t k = 2; k < words.size(); k += 2)
    apply_option(words[k], words[k + 1], experiment);
  return experiment;
}

/// Open MPI's HDF5 crashes in the simulator, so the arrays are read as plain bytes.
template <class T>
void read_values(const std::string& path, const std::string& offset, Index first,
                 std::span<T> values) {
  std::ifstream file(path, std::ios::binary);
  file.seekg(std::stoll(offset) + first * Index{sizeof(T)});
  file.read(reinterpret_cast<char*>(values.data()), values.size_bytes());
  if (!file) throw InputError("cannot read " + path);
}

/// `words` are dense N FILE VALUES, or sparse N FILE VALUES INDICES STARTS.
Table read_rows(const Communicator& comm, const Words& words) {
  const Index n = std::stoll(words[1]);
  const Partition rows = Partition::by_shares(n, comm.processes());
  const Index first = rows.begin(comm.process());
  const Index count = rows.count(comm.process());
  if (words[0] == "dense") {
    Table table = allocate_dense(comm, rows, n, Precision::Double);
    table.dense().visit([&](auto* data) {
      read_values(words[2], words[3], first * n, std::span(data, count * n));
    });
    return table;
  }
  SparseRows local{std::vector<Index>(count + 1), {}, {}};
  read_values(words[2], words[5], first, std::span(local.starts));
  const Index before = local.starts[0];
  for (Index& start : local.starts) start -= before;
  local.indices.resize(local.starts.back());
  local.values.resize(local.starts.back());
  read_values(words[2], words[4], before, std::span(local.indices));
  read_values(words[2], words[3], before, std::span(local.values));
  return balance(comm, {rows, n, std::move(local)}, {});
}

Table generate_rows(const Communicator& comm, const Words& words, Index rank) {
  GenerateOptions problem;
  problem.problem = words[0] == "ck" ? Synthetic::Ck : Synthetic::Planted;
  problem.n = std::stoll(words[1]);
  problem.rank = rank;
  if (problem.problem == Synthetic::Ck) problem.noise = 0;
  return generate(comm, problem).table;
}

/// One interruption of the host delays every simulated process, so no mean would do.
double median(std::vector<double> values) {
  std::ranges::sort(values);
  return values.empty() ? 0 : values[(values.size() - 1) / 2];
}

double sweep_seconds(const std::vector<Measures>& history) {
  std::vector<double> seconds;
  for (std::size_t k = 1; k < history.size(); ++k) {
    seconds.push_back(history[k].seconds - history[k - 1].seconds);
  }
  return median(seconds);
}

/// The costs of a sweep are those of a whole solve less those of its start.
void time_sweeps(const Communicator& comm, const Matrix& M, SolverOptions options, int runs) {
  std::vector<double> sweep_times;
  std::vector<double> solve_times;
  Result result;
  for (int run = 0; run < runs; ++run) {
    result = solve(M, options);
    sweep_times.push_back(sweep_seconds(result.history));
    solve_times.push_back(result.costs.solve_seconds);
  }
  options.max_sweeps = 0;
  const Costs start = solve(M, options).costs;
  const auto in_a_sweep = [&](auto field) {
    return static_cast<double>(result.costs.*field - start.*field) /
           static_cast<double>(std::max<Index>(result.measures().sweep, 1));
  };
  if (!comm.is_root()) return;
  std::printf("%s,%d,%.6g,%.6g,%.6g,%.0f,%.10f,%.0f,%.6g\n",
              name_of(kAlgorithms, options.algorithm).c_str(), comm.processes(),
              median(sweep_times), in_a_sweep(&Costs::compute_seconds),
              in_a_sweep(&Costs::communication_seconds), in_a_sweep(&Costs::bytes_sent),
              result.measures().relative_error, in_a_sweep(&Costs::network_bytes),
              median(solve_times));
}

/// Prints a line like those of the sweeps, but for a whole `cluster`, and with the modularity.
void time_clustering(const Words& words) {
  const Processes processes(MPI_COMM_WORLD);
  const Communicator& comm = processes.comm();
  Dataset graph = Dataset::from_rows(processes, SparseRowMatrix(1, 1));
  graph.content().table = read_rows(comm, words);
  BuildOptions build;
  build.precision = Precision::Single;
  build.for_clustering = true;
  ClusterOptions options;
  options.solver.threads = build.threads = 1;
  options.solver.whole_x = false;
  graph.build(build);
  const Job job(std::move(graph));
  const Traffic before = comm.traffic();
  const Solution found = cluster(job, options);
  const double seconds = found.result.costs.solve_seconds;
  const Traffic after = comm.traffic();
  const double waiting = comm.sum(after.seconds - before.seconds) / comm.processes();
  const Index sent = comm.sum(after.bytes_sent - before.bytes_sent);
  const Index between_nodes = comm.sum(after.network_bytes - before.network_bytes);
  const auto modularity =
      std::ranges::find(found.summary, "modularity", &Summary::value_type::first);
  if (!comm.is_root()) return;
  std::printf("cluster,%d,%.6g,%.6g,%.6g,%ld,%.10f,%ld,%.6g\n", comm.processes(), seconds,
              seconds - waiting, waiting, sent, std::get<double>(modularity->second), between_nodes,
              seconds);
}

void simulate(const Words& words) {
  if (!words.empty() && words.back() == "cluster") return time_clustering(words);
  const std::string kind = words.empty() ? "" : words[0];
  const std::size_t of_matrix = kind == "sparse" ? 6 : kind == "dense" ? 4 : 2;
  Experiment experiment =
      parse_experiment(std::span(words).subspan(std::min(of_matrix, words.size())));
  const Communicator comm(mpi_transport(MPI_COMM_WORLD));
  Table table =
      of_matrix > 2 ? read_rows(comm, words) : generate_rows(comm, words, experiment.options.rank);
  const Matrix M = make_matrix(comm, std::move(table), false, experiment.precision);
  for (const Algorithm algorithm : experiment.algorithms) {
    experiment.options.algorithm = algorithm;
    time_sweeps(comm, M, experiment.options, experiment.runs);
  }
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
