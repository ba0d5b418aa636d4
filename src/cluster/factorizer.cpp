#include "cluster/factorizer.hpp"

#include <cmath>

#include "cluster/constants.hpp"
#include "comm/exact_sums.hpp"
#include "matrix/make_matrix.hpp"
#include "matrix/redistribute.hpp"
#include "similarity/normalize.hpp"
#include "symnmf/labels.hpp"

namespace symnmf {
namespace {

struct Stopped : std::exception {};

bool is_dense(Index nodes, Index entries) { return entries / nodes > nodes / 4; }

/// (dᵢ + τ·mean d)^-½ for each slot; 0 for a node that doesn't count.
std::vector<double> regularised_scales(const Graph& graph) {
  const auto n = static_cast<double>(graph.sums().size);
  const double volume = graph.sums().volume();
  ExactSums<1> squares;
  for (const Totals& node : graph.totals())
    squares.add(0, std::pow(static_cast<double>(node.volume) / volume, 2));
  const double spread = n * squares.totals(graph.comm())[0] - 1;
  const double shift = regularization_for(spread) * volume / n;
  std::vector<double> scales;
  for (const Totals& node : graph.totals())
    scales.push_back(node.size > 0 ? 1 / std::sqrt(static_cast<double>(node.volume) + shift) : 0);
  return graph.with_ghosts(scales);
}

/// A sparse one is in double, so that rounding, which differs with the processes, moves no label.
Matrix regularised_matrix(const Graph& graph) {
  const Communicator& comm = graph.comm();
  const std::vector<double> scales = regularised_scales(graph);
  const bool dense = is_dense(graph.nodes(), graph.entries());
  const Precision precision = dense ? Precision::Single : Precision::Double;
  Table table = dense
                    ? allocate_dense(comm, graph.partition(), graph.nodes(), precision)
                    : allocate_sparse(comm, graph.partition(), graph.nodes(), graph.own_entries());
  for (Index i = 0; i < graph.own_nodes(); ++i) {
    graph.for_each_edge(i, [&](NodeId j, Weight weight) {
      const double value = static_cast<double>(weight) * (scales[i] * scales[j]);
      dense ? table.dense().set(i, graph.id_of(j), value)
            : table.sparse().append(graph.id_of(j), value);
    });
    if (!dense) table.sparse().end_row();
  }
  return make_matrix(comm, std::move(table), false, precision);
}

}  // namespace

Factorizer::Factorizer(const Communicator& world, const Graph& graph, const SolverOptions& options,
                       std::function<bool()> goes_on)
    : world_(world), graph_(graph), goes_on_(std::move(goes_on)) {
  options_.init = options.init == Init::Random ? Init::Random : Init::Spectral;
  options_.seed = options.seed;
  options_.restarts = options.restarts;
  options_.threads = options.threads;
  options_.settle = cluster_constants::kSettle;
  options_.whole_x = false;
  options_.sketch = false;  // The labels settle before a sketch would repay its cost.
}

std::vector<NodeId> Factorizer::solve_for_labels(const SolverOptions& options, const Hooks& hooks) {
  if (!M_) M_ = regularised_matrix(graph_);
  const RowMatrix X = solve(*M_, options, hooks).X;
  const std::vector<Index> columns = labels_of({X.data(), X.data() + X.size()}, options.rank);
  // Rows of zeros share one more cluster, until moves take them elsewhere.
  std::vector<NodeId> labels(columns.size(), -1);
  for (std::size_t i = 0; i < labels.size(); ++i) {
    if (graph_.totals()[i].size > 0) labels[i] = static_cast<NodeId>(columns[i] + 1);
  }
  return labels;
}

std::optional<NodeLabels> Factorizer::labels(Index columns) {
  SolverOptions options = options_;
  options.rank = std::min(columns, graph_.sums().size);
  NodeLabels found{{}, options.rank + 1};
  if (graph_.is_small()) {
    // One thread of one process gives the same bits on any number of them.
    options.threads = 1;
    if (world_.is_root()) found.own = solve_for_labels(options, {});
    world_.broadcast(found.own);
  } else {
    const auto check = [&] {
      if (!goes_on_()) throw Stopped();
    };
    const auto on_sweep = [&](const Progress&) {
      check();
      return Verdict::Continue;
    };
    try {
      found.own = solve_for_labels(options, {.on_sweep = on_sweep, .on_start_pass = check});
    } catch (const Stopped&) {
      return std::nullopt;
    }
  }
  return without_gaps(graph_.comm(), std::move(found));
}

double Factorizer::bytes(Index nodes, Index entries, Index columns) {
  const auto n = static_cast<double>(nodes);
  const double matrix = is_dense(nodes, entries) ? 4 * n * n : 24 * static_cast<double>(entries);
  return matrix + 32 * n * static_cast<double>(columns + 8);
}

}  // namespace symnmf
