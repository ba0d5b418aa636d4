#pragma once

#include <functional>
#include <optional>

#include "graph/graph.hpp"
#include "symnmf/solve.hpp"

namespace symnmf {

/// Labels a first graph's nodes by small factorizations of its regularised matrix. They find few,
/// weak or signed groups, where moves of single nodes get stuck.
class Factorizer {
 public:
  /// `options` give the seed, the starts and the threads. `goes_on` is as in `MoveRules`, and
  /// `world` has all processes that call, even if each has the graph to itself.
  Factorizer(const Communicator& world, const Graph& graph, const SolverOptions& options,
             std::function<bool()> goes_on);

  /// The columns of the rows' largest entries, without gaps; nothing if it was stopped. Collective.
  std::optional<NodeLabels> labels(Index columns);

  /// About what that takes on all processes together.
  static double bytes(Index nodes, Index entries, Index columns);

 private:
  std::vector<NodeId> solve_for_labels(const SolverOptions& options, const Hooks& hooks);

  const Communicator& world_;
  const Graph& graph_;
  SolverOptions options_;
  std::function<bool()> goes_on_;
  std::optional<Matrix> M_;
};

}  // namespace symnmf
