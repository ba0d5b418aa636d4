#pragma once

// A distributed graph. Its weights are whole numbers, whose sums don't depend on their order. So
// nothing in this folder depends on the processes or the threads.

#include <algorithm>
#include <array>
#include <limits>
#include <memory>
#include <vector>

#include "graph/requests.hpp"
#include "kernels/fetch_soon.hpp"

namespace symnmf {

using Weight = Index;

/// A cluster for each own node, or −1 for none.
struct NodeLabels {
  std::vector<NodeId> own;
  Index count = 0;  ///< All processes' labels lie below this.
};

/// What a node stands for in the first graph, from which its own was contracted.
struct Totals {
  Index size = 0;
  Weight volume = 0;               ///< The sum of its edges' magnitudes.
  std::array<Weight, 2> inside{};  ///< The positive and the negative part of that within the node.

  Totals& operator+=(const Totals& other) {
    size += other.size;
    volume += other.volume;
    inside = {inside[0] + other.inside[0], inside[1] + other.inside[1]};
    return *this;
  }
};

/// Each own node's edges, in any order, without loops. Two nodes may have an edge of each sign.
template <class Value>
struct EdgeRows {
  std::vector<Index> starts{0};
  std::vector<NodeId> ends;
  std::vector<Value> weights;  ///< Empty if all are 1.
};

inline constexpr float kUncapped = std::numeric_limits<float>::max();

/// Each process holds the edges of its own nodes. It numbers those nodes from 0, and the others
/// that they touch, its ghosts, after them: that number is a node's *slot*. Copies share the edges.
class Graph {
 public:
  /// What contraction leaves unchanged.
  struct Sums {
    Index size = 0;
    std::array<Weight, 2> by_sign{};
    /// The weight that counts as one observation: the variance of the pairs' weights, beyond what
    /// the degrees explain, over their mean. In a sparse, unweighted graph that is one edge.
    double dispersion = 1;
    /// How much longer the tail of a sum of weights is than that of a count: Σw·Σw³/(Σw²)².
    double skew = 1;

    double volume() const { return static_cast<double>(by_sign[0] + by_sign[1]); }
  };

  /// A first graph, from rows whose ends are global ids. Collective.
  Graph(const Communicator& comm, const Partition& partition, EdgeRows<float> rows);
  /// A contracted one. Collective.
  Graph(const Communicator& comm, const Partition& partition, EdgeRows<float> rows,
        std::vector<Totals> totals, const Sums& sums);

  /// A first graph with no weight's magnitude above `cap`, so unweighted for a cap of 1. Nodes
  /// whose label in `kept` is −1 count for nothing. Collective.
  Graph capped(float cap, const NodeLabels* kept = nullptr) const;
  void set_dispersion(double dispersion, double skew) {
    sums_.dispersion = dispersion;
    sums_.skew = skew;
  }
  /// Whether messages would cost more than the work on it.
  bool is_small() const { return entries() + nodes() <= kSmall; }
  /// All of it, on each process by itself. Collective.
  Graph replicated() const;

  const Communicator& comm() const { return edges_->comm; }
  const Partition& partition() const { return edges_->partition; }
  Index nodes() const { return partition().rows(); }
  Index entries() const { return edges_->entries; }  ///< Of all processes; two for each edge.
  Index first_node() const { return partition().begin(comm().process()); }
  Index own_nodes() const { return std::ssize(edges_->rows.starts) - 1; }
  Index own_entries() const { return edges_->rows.starts.back(); }
  Index slots() const { return own_nodes() + std::ssize(edges_->ghosts); }
  NodeId id_of(Index slot) const {
    return slot < own_nodes() ? static_cast<NodeId>(first_node() + slot)
                              : edges_->ghosts[slot - own_nodes()];
  }
  const Sums& sums() const { return sums_; }
  const std::vector<Totals>& totals() const { return totals_; }
  /// Each node that counts, as a cluster of its own.
  NodeLabels singletons() const;

  std::span<const NodeId> neighbors(Index i) const {
    const EdgeRows<float>& rows = edges_->rows;
    return {rows.ends.data() + rows.starts[i], rows.ends.data() + rows.starts[i + 1]};
  }
  /// Calls `visit(slot, weight)` for each edge of own node i.
  template <class Visit>
  void for_each_edge(Index i, const Visit& visit) const {
    const EdgeRows<float>& rows = edges_->rows;
    if (rows.weights.empty()) {
      for (const NodeId j : neighbors(i)) visit(j, Weight{1});
      return;
    }
    const float cap = cap_;
    const float* weight = rows.weights.data() + rows.starts[i];
    for (const NodeId j : neighbors(i))
      visit(j, static_cast<Weight>(std::max(std::min(*weight++, cap), -cap)));
  }
  /// For a loop that is at `order[k]`: fetches the edges of later nodes, and their neighbours'
  /// entries of `by_slot`.
  void prefetch(std::span<const NodeId> order, Index k, const NodeId* by_slot) const;
  /// The same for a loop over all own nodes, that is at node i.
  template <class T>
  void prefetch(Index i, const T* by_slot) const {
    if (slots() <= kCachedSlots || i + 2 >= own_nodes()) return;
    for (const NodeId j : neighbors(i + 2)) fetch_soon(by_slot + j);
  }
  /// A node's work in the units of `ThreadRuns`.
  Index node_cost() const { return 30 * (4 + entries() / std::max<Index>(nodes(), 1)); }

  /// Appends the ghosts' values to those of the own nodes. Collective.
  template <class T>
  std::vector<T> with_ghosts(const std::vector<T>& own) const {
    return edges_->from_owners.append_to(own);
  }
  const Requests& ghost_requests() const { return edges_->from_owners; }

 private:
  static constexpr Index kSmall = Index{1} << 17;
  static constexpr Index kCachedSlots = Index{1} << 16;

  struct Edges {
    Edges(const Communicator& its_comm, const Partition& its_partition, EdgeRows<float> its_rows);

    Communicator comm;
    Partition partition;
    EdgeRows<float> rows;
    std::vector<NodeId> ghosts;  ///< Ascending.
    Requests from_owners;
    Index entries;
  };

  explicit Graph(std::shared_ptr<const Edges> edges) : edges_(std::move(edges)) {}
  void sum_edges(const NodeLabels* kept);

  std::shared_ptr<const Edges> edges_;
  float cap_ = kUncapped;
  std::vector<Totals> totals_;
  Sums sums_;
};

inline void Graph::prefetch(std::span<const NodeId> order, Index k, const NodeId* by_slot) const {
  const EdgeRows<float>& rows = edges_->rows;
  if (k + 12 >= std::ssize(order)) return;
  fetch_soon(&rows.starts[order[k + 12]]);
  fetch_soon(by_slot + order[k + 12]);
  fetch_soon(&totals_[order[k + 12]]);
  const Index start = rows.starts[order[k + 6]];
  const Index end = std::min(rows.starts[order[k + 6] + 1], start + 64);
  for (Index e = start & -16; e < end + 4; e += 16) {
    fetch_soon(rows.ends.data() + e);
    if (!rows.weights.empty()) fetch_soon(rows.weights.data() + e);
  }
  if (slots() <= kCachedSlots) return;
  for (const NodeId j : neighbors(order[k + 2])) fetch_soon(by_slot + j);
}

/// The number of nodes in each cluster. Collective.
std::vector<Index> sizes_of(const Communicator& comm, const NodeLabels& labels);
/// Numbers the clusters that have members from 0, in their order. Collective.
NodeLabels without_gaps(const Communicator& comm, NodeLabels labels);

}  // namespace symnmf
