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
  return forest.roots();
}

}  // namespace

/// Names each node by the least node of its piece. The least names spread with hooking and pointer
/// jumping (Shiloach and Vishkin), so long paths need few rounds.
std::vector<NodeId> least_nodes(const Communicator& comm, const Partition& owners,
                                const std::vector<NodeId>& roots, const WithOthers& with_others) {
  const auto first = static_cast<NodeId>(owners.begin(comm.process()));
  std::vector<NodeId> names(owners.count(comm.process()));
  for (std::size_t i = 0; i < names.size(); ++i) names[i] = first + roots[i];
  while (comm.processes() > 1) {
    std::vector<NodeId> least = with_others(names);
    for (std::size_t slot = 0; slot < roots.size(); ++slot)
      least[roots[slot]] = std::min(least[roots[slot]], least[slot]);
    Mail<std::array<NodeId, 2>> mail(comm);
    bool has_changed = false;
    for (Index i = 0; i < std::ssize(names); ++i) {
      if (names[i] == least[roots[i]]) continue;
      if (roots[i] == i) mail.post(owners.owner(names[i]), {names[i], least[i]});
      names[i] = least[roots[i]];
      has_changed = true;
    }
    if (!comm.any(has_changed)) break;
    for (const auto [node, name] : std::move(mail).deliver())
      names[node - first] = std::min(names[node - first], name);
    names = labels_of_nodes(comm, owners, names, names);
  }
  return names;
}

NodeLabels connected_pieces(const Graph& graph, const NodeLabels& labels,
                            const NodeLabels* within) {
  const std::vector<NodeId> roots =
      local_pieces(graph, graph.with_ghosts(labels.own),
                   within != nullptr ? graph.with_ghosts(within->own) : std::vector<NodeId>());
  NodeLabels names{least_nodes(graph.comm(), graph.partition(), roots,
                               [&](const auto& own) { return graph.with_ghosts(own); }),
                   graph.nodes()};
  for (Index i = 0; i < graph.own_nodes(); ++i) {
    if (labels.own[i] < 0) names.own[i] = labels.own[i];
  }
  return without_gaps(graph.comm(), std::move(names));
}

}  // namespace symnmf
