#include "graph/multilevel.hpp"

#include "graph/contraction.hpp"
#include "graph/pieces.hpp"

namespace symnmf {

NodeLabels leiden_cycle(const Graph& graph, NodeLabels labels, const MoveRules& rules) {
  const Communicator& comm = graph.comm();
  const NodeLabels alone = graph.singletons();
  labels = without_gaps(comm, move_nodes(graph, std::move(labels), rules));
  if (labels.count == alone.count) return labels;

  MoveRules grouping = rules.with(rules.resolution, 1);
  grouping.most_passes = 2;
  NodeLabels groups = without_gaps(comm, move_nodes(graph, alone, grouping, &labels));
  // If hardly any nodes pair up, the levels would be many and alike.
  if (groups.count > alone.count - alone.count / 20) groups = connected_pieces(graph, labels);
  if (groups.count == alone.count) return groups;
  return move_groups(graph, groups, &labels, rules);
}

NodeLabels move_groups(const Graph& graph, const NodeLabels& groups, const NodeLabels* labels,
                       const MoveRules& rules) {
  NodeLabels moved;
  {
    const Graph contracted = contract(graph, groups);
    NodeLabels of_groups =
        labels != nullptr ? lift(graph, groups, contracted, *labels) : contracted.singletons();
    moved =
        project(groups, contracted,
                leiden_cycle(contracted, std::move(of_groups), rules.with(rules.resolution, 2)));
  }
  return without_gaps(graph.comm(),
                      move_nodes(graph, std::move(moved), rules.with(rules.resolution, 3)));
}

}  // namespace symnmf
