#include <fmt/core.h>

#include "comm/blocks.hpp"
#include "graph/components.hpp"
#include "host/resources.hpp"
#include "job/findings.hpp"
#include "job/watched_solve.hpp"
#include "kernels/threads.hpp"
#include "matrix/make_matrix.hpp"
#include "matrix/redistribute.hpp"
#include "solver/arguments.hpp"
#include "solver/packed_rows.hpp"
#include "solver/plan.hpp"

namespace symnmf {
namespace {

RowMatrix own_rows(const Communicator& comm, Table table, const Partition& partition) {
  table = repartition(comm, std::move(table), partition);
  RowMatrix rows;
  comm.agree([&] {
    rows.resize(table.dense().rows(), table.columns);
    table.dense().read(0, 0, {rows.data(), static_cast<std::size_t>(rows.size())});
  });
  return rows;
}

}  // namespace

Job::Job(Dataset dataset, Checkpoints checkpoints) {
  Dataset::Content& data = dataset.content();
  const Communicator& comm = data.audience.comm();
  require_same_use(data.audience, checkpoints);
  if (!(checkpoints.period >= 0)) {
    throw InputError(
        fmt::format("`checkpoint_every` is {}, but must be 0 or more seconds", checkpoints.period));
  }
  if (!data.built) dataset.build();
  const ThreadLimit limit(threads_to_use(comm, data.built->threads));
  RowFacts facts;
  comm.together([&] {
    const RowFacts given = std::exchange(data.facts, {});
    data.id_strings = std::vector<std::string>();
    facts = {given.ids.recut(comm, data.table.partition),
             recut(comm, given.classes, data.table.partition)};
    data.is_new = recut(comm, std::move(data.is_new), data.table.partition);
  });
  data.scales = {.shift = data.scales.shift};
  const Precision precision = data.built->precision;
  std::optional<RowMatrix> start;
  std::optional<SparseRowMatrix> sparse_start;
  if (data.start && data.start->is_dense()) {
    start = own_rows(comm, std::move(*data.start), data.table.partition);
  } else if (data.start) {
    const Table rows = repartition(comm, std::move(*data.start), data.table.partition);
    sparse_start = to_eigen(rows.sparse(), rows.columns);
  }
  std::optional<MatrixGraph> graph;
  if (data.graph) comm.together([&] { graph = graph_of(comm, std::move(*data.graph)); });
  std::vector<Component> component_of;
  Components found = connected_components(comm, data.table, data.is_factored(), &component_of);
  if (data.space && data.space->skips_copies) {
    found.count -= data.table.rows() - data.space->distinct;
    found.isolated -= data.table.rows() - data.space->distinct;
  }
  const Fingerprint print =
      checkpoints.store ? fingerprint(comm, data.table, precision) : Fingerprint();
  const Matrix M = make_matrix(comm, std::move(data.table), data.is_factored(), precision,
                               std::move(data.missing));
  return_freed_memory(M.nonzeros());
  const double seconds = comm.max(comm.now() - data.begun);
  data.audience.note(fmt::format("M is {}; loaded in {}",
                                 describe_matrix(M.size(), M.storage(), M.nonzeros()),
                                 duration(seconds)));
  content_ = std::make_shared<Content>(Content{data.audience, M, std::move(facts), std::move(start),
                                               data.start_name, found, std::move(checkpoints),
                                               print, *data.built, seconds});
  for (Index i = 0; i < std::ssize(data.is_new); ++i) {
    if (data.is_new[i] != 0) content_->new_rows.push_back(i);
  }
  content_->component_of = std::move(component_of);
  content_->sparse_start = std::move(sparse_start);
  content_->recall = data.recall;
  content_->graph = std::move(graph);
  content_->degree_shift = data.scales.shift;
  content_->space = std::move(data.space);
  content_->is_prepared_unasked = data.is_prepared_unasked;
  content_->feature_names = std::move(data.feature_names);
}

const Matrix& Job::matrix() const { return content_->M; }
const Components& Job::components() const { return content_->components; }
double Job::load_seconds() const { return content_->load_seconds; }

Solution Job::solve(const SolverOptions& options, const Watch& watch) const {
  const Hooks start = content_->start_hooks();
  SolverOptions resolved = checked_options(*content_, options, start);
  Settings saved = options_in_checkpoint(content_->audience, content_->checkpoints);
  // Earlier releases chose the spectral start more often and had no sketch, and their checkpoints
  // say so.
  if (options.init == Init::Auto && resolved.init == Init::Local && saved["init"] == "spectral")
    resolved.init = Init::Spectral;
  if (!options.sketch && resolved.sketch == true && saved.contains("algorithm"))
    resolved.sketch = saved["sketch"] == "on";
  Watcher watcher(*content_, watch, resolved);
  content_->audience.note(fmt::format("Solving for r = {} {}", resolved.rank, watcher.manner()));
  Solution solution;
  solution.result = watcher.solve(resolved, start);
  solution.checkpoint_failure = watcher.failure();
  const RowLabels labels = label_rows(*content_, solution.result);
  examine(*content_, labels, solution);
  return solution;
}

void Job::prepare_comparison(const std::vector<SolverOptions>& runs) {
  for (SolverOptions options : runs) {
    options.max_sweeps = 0;
    options.restarts = 1;
    options.consensus = false;
    options.whole_x = false;
    options.sparse_x = false;
    if (!content_->has_start()) {
      SolverOptions of_start = options;
      of_start.sketch = false;  // The shared start must not depend on one run's sketch.
      content_->start = symnmf::solve(matrix(), of_start).X;
    }
    symnmf::solve(matrix(), options, content_->start_hooks());
  }
}

double Job::peak_bytes(SolverOptions options, bool has_start) const {
  options = resolve(options, 1);
  check_exchange(options.exchange, matrix().storage());
  const GivenStart given = has_start ? GivenStart::Dense : given_start(content_->start_hooks());
  return content_->peak_bytes(options, given, has_start, 0);
}

/// Loading is measured, since it has just been done, and the rest is counted.
double Job::Content::peak_bytes(const SolverOptions& resolved, GivenStart given, bool reads_start,
                                double before_solve) const {
  constexpr double kCodeAndBuffers = 8e6;  // Those of the solver and the writers.
  const Communicator& comm = audience.comm();
  const SolveSetting setting{threads_to_use(comm, resolved.threads), node_processes(comm)};
  const double solving = plan_solve(M.block(), resolved, given, setting).peak_bytes;
  const Index row_values = resolved.sparse_x ? (resolved.prune > 0 ? 12 : 64) : resolved.rank + 1;
  const auto result = static_cast<double>(8 * M.local_rows() * row_values);
  // Writing copies the ids, and the labels stand beside whether each has moved.
  const double writing = result + static_cast<double>(16 * M.local_rows() + facts.ids.bytes());
  const double later = (reads_start ? result : 0) + std::max({before_solve, solving, writing});
  const Footprint used = own_footprint();
  return comm.sum(kCodeAndBuffers + std::max(used.peak, used.now + later));
}

RowMatrix gather_rows(const Processes& processes, const RowMatrix& own_rows) {
  const Communicator& comm = processes.comm();
  const Index columns = comm.max(Index{own_rows.cols()});
  const auto all =
      comm.concatenate_on_root(std::vector(own_rows.data(), own_rows.data() + own_rows.size()));
  return RowMatrix::Map(all.data(), std::ssize(all) / std::max<Index>(columns, 1), columns);
}

}  // namespace symnmf
