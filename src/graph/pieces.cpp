#include "graph/pieces.hpp"

#include "graph/contraction.hpp"
#include "graph/forest.hpp"
#include "kernels/threads.hpp"

namespace symnmf {
namespace {

/// For each slot, the lowest slot of its piece, as far as this process's edges show.
std::vector<NodeId> local_pieces(const Graph& graph, const std::vector<NodeId>& labels,
                                 const std::vector<NodeId>& within) {
  Forest forest(graph.slots());
  const Index own = graph.own_nodes();
  in_parallel(own, graph.node_cost(), [&](Index begin, Index end) {
    std::vector<NodeId> joined;
    for (Index i = begin; i < end; ++i) {
      graph.prefetch(i, labels.data());
      if (labels[i] < 0) continue;
      // Listing first, with no branch, lets the labels' loads overlap.
      if (joined.size() <= graph.neighbors(i).size()) joined.resize(graph.neighbors(i).size() + 1);
      Index count = 0;
      for (const NodeId j : graph.neighbors(i)) {
        joined[count] = j;
        count += (labels[j] == labels[i]) & ((j < i) | (j >= own));
      }
      for (Index k = 0; k < count; ++k) __builtin_prefetch(&forest.parents()[joined[k]]);
      std::uint32_t root = forest.root(i);
      for (const NodeId j : std::span(joined).first(count)) {
        if (forest.parent(j) == root || !(within.empty() || within[j] == within[i])) continue;
        forest.join(root, j);
        root = forest.root(j);
      }
    }
  });
  std::vector<NodeId> roots(graph.slots());
  for (Index slot = 0; slot < graph.slots(); ++slot)
    roots[slot] = static_cast<NodeId>(forest.root(slot));
  return roots;
}

/// Lowers each node's name to the least in its piece. A name is a node of the piece. That node
/// learns of a lower name too, and all take their name's name, so long paths need few rounds.
void agree_on_names(const Graph& graph, const std::vector<NodeId>& roots, NodeLabels& names) {
  const Communicator& comm = graph.comm();
  for (;;) {
    std::vector<NodeId> least = graph.with_ghosts(names.own);
    for (Index slot = 0; slot < graph.slots(); ++slot)
      least[roots[slot]] = std::min(least[roots[slot]], least[slot]);
    Mail<std::array<NodeId, 2>> mail(comm);
    bool has_changed = false;
    for (Index i = 0; i < graph.own_nodes(); ++i) {
      NodeId& name = names.own[i];
      if (name == least[roots[i]]) continue;
      if (roots[i] == i) mail.post(graph.partition().owner(name), {name, least[i]});
      name = least[roots[i]];
      has_changed = true;
    }
    if (!comm.any(has_changed)) return;
    for (const auto [node, name] : std::move(mail).deliver())
      names.own[node - graph.first_node()] = std::min(names.own[node - graph.first_node()], name);
    names = project(names, graph, names);
  }
}

}  // namespace

NodeLabels connected_pieces(const Graph& graph, const NodeLabels& labels,
                            const NodeLabels* within) {
  const std::vector<NodeId> roots =
      local_pieces(graph, graph.with_ghosts(labels.own),
                   within != nullptr ? graph.with_ghosts(within->own) : std::vector<NodeId>());
  NodeLabels names{labels.own, graph.nodes()};
  for (Index i = 0; i < graph.own_nodes(); ++i) {
    if (labels.own[i] >= 0) names.own[i] = graph.id_of(roots[i]);
  }
  if (graph.comm().processes() > 1) agree_on_names(graph, roots, names);
  return without_gaps(graph.comm(), std::move(names));
}

}  // namespace symnmf
