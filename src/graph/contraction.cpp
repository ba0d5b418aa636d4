#include "graph/contraction.hpp"

#include <numeric>

#include "graph/weight_sums.hpp"
#include "kernels/threads.hpp"

namespace symnmf {
namespace {

/// The own nodes of a graph, with their neighbours' groups as the ends of their edges.
struct NodeRows {
  const Graph& graph;
  std::vector<NodeId> groups;  ///< By slot.

  Index entries() const { return graph.own_entries(); }
  Index length(NodeId i) const { return std::ssize(graph.neighbors(i)); }
  const Totals& totals(NodeId i) const { return graph.totals()[i]; }
  template <class Visit>
  void for_each_edge(std::span<const NodeId> order, Index k, const Visit& visit) const {
    graph.prefetch(order, k, groups.data());
    graph.for_each_edge(order[k], [&](NodeId j, Weight weight) { visit(groups[j], weight); });
  }
};

/// Sums over some nodes of each of a list of groups.
template <class Value>
struct GroupRows {
  EdgeRows<Value> edges;
  std::vector<Totals> all_totals;

  Index entries() const { return edges.starts.back(); }
  Index length(NodeId i) const { return edges.starts[i + 1] - edges.starts[i]; }
  const Totals& totals(NodeId i) const { return all_totals[i]; }
  template <class Visit>
  void for_each_edge(std::span<const NodeId> order, Index k, const Visit& visit) const {
    for (Index e = edges.starts[order[k]]; e < edges.starts[order[k] + 1]; ++e)
      visit(edges.ends[e], edges.weights[e]);
  }
};

template <class Value>
void append_rows(EdgeRows<Value>& rows, const EdgeRows<Value>& more) {
  const Index before = rows.starts.back();
  for (const Index end : std::span(more.starts).subspan(1)) rows.starts.push_back(before + end);
  rows.ends.insert(rows.ends.end(), more.ends.begin(), more.ends.end());
  rows.weights.insert(rows.weights.end(), more.weights.begin(), more.weights.end());
}

/// Adds up the members' rows for each of the groups `ids`, of `count` in all. The two signs are
/// summed apart.
template <class Value, class Rows>
GroupRows<Value> sum_groups(const Rows& rows, const Members& members,
                            const std::vector<NodeId>& ids, Index count) {
  GroupRows<Value> sums{{}, std::vector<Totals>(ids.size())};
  const Index listed = std::ssize(members.rows);
  const ThreadRuns runs(listed, 30 * (1 + rows.entries() / (listed + 1)));
  std::vector<EdgeRows<Value>> parts(runs.size());
  const auto first_group = [&](int run) {
    return run == runs.size()
               ? std::ssize(ids)
               : std::ranges::lower_bound(members.starts, runs.begin(run)) - members.starts.begin();
  };
  runs.for_each([&](int run, Index, Index) {
    EdgeRows<Value> part;
    // Pages that stay untouched cost nothing, and growing would copy.
    const Index room = std::min(rows.entries(), 2 * count * std::ssize(ids));
    reserve_on_huge_pages(part.ends, run == 0 ? room : room / runs.size());
    reserve_on_huge_pages(part.weights, run == 0 ? room : room / runs.size());
    WeightSums scratch;
    for (Index g = first_group(run), last = first_group(run + 1); g < last; ++g) {
      Totals& totals = sums.all_totals[g];
      Index terms = 0;
      for (Index k = members.starts[g]; k < members.starts[g + 1]; ++k) {
        totals += rows.totals(members.rows[k]);
        terms += rows.length(members.rows[k]);
      }
      const auto list_terms = [&](const auto& add) {
        for (Index k = members.starts[g]; k < members.starts[g + 1]; ++k) {
          rows.for_each_edge(members.rows, k, [&](NodeId group, Weight weight) {
            if (group >= 0) add(2U * group + (weight < 0 ? 1 : 0), weight, group);
          });
        }
      };
      scratch.sum(terms, 2 * count, list_terms, [&](const WeightSums::Sum& sum) {
        if (sum.witness == ids[g]) return void(totals.inside[sum.key % 2] += std::abs(sum.weight));
        part.ends.push_back(sum.witness);
        part.weights.push_back(static_cast<Value>(sum.weight));
      });
      part.starts.push_back(std::ssize(part.ends));
    }
    parts[run] = std::move(part);
  });
  sums.edges = std::move(parts[0]);
  for (EdgeRows<Value>& part : std::span(parts).subspan(1))
    append_rows(sums.edges, std::exchange(part, {}));
  return sums;
}

std::vector<NodeId> ids_of_block(const Partition& partition, int process) {
  std::vector<NodeId> ids(partition.count(process));
  std::iota(ids.begin(), ids.end(), partition.begin(process));
  return ids;
}

/// Each process sums over its own nodes, and the groups' owners add those sums up.
GroupRows<float> sum_on_owners(const Graph& graph, const NodeLabels& groups,
                               const Partition& owners) {
  const Communicator& comm = graph.comm();
  const IdSet met(groups.own, groups.count);
  const std::vector<NodeId> ids = met.members();
  const auto place_of = [&](Index i) { return groups.own[i] < 0 ? -1 : met.place(groups.own[i]); };
  GroupRows<Weight> mine =
      sum_groups<Weight>(NodeRows{graph, graph.with_ghosts(groups.own)},
                         Members(graph.own_nodes(), met.size(), place_of), ids, groups.count);

  const Requests requests(comm, owners, ids);
  std::vector<Index> lengths(ids.size());
  for (NodeId k = 0; k < met.size(); ++k) lengths[k] = mine.length(k);
  GroupRows<Weight> arrived;
  std::vector<NodeId> group_of;
  requests.send<Index>(lengths, [&](NodeId group, Index length) {
    group_of.push_back(group);
    arrived.edges.starts.push_back(arrived.edges.starts.back() + length);
  });
  arrived.all_totals = comm.exchange(std::exchange(mine.all_totals, {}), requests.by_owner());
  std::vector<Index> offsets;
  for (int p = 0; p <= comm.processes(); ++p)
    offsets.push_back(mine.edges.starts[requests.by_owner().begin(p)]);
  arrived.edges.weights = comm.exchange(std::exchange(mine.edges.weights, {}), Partition(offsets));
  arrived.edges.ends = comm.exchange(std::exchange(mine.edges.ends, {}), Partition(offsets));
  const Members parts(std::ssize(group_of), owners.count(comm.process()),
                      [&](Index k) { return group_of[k]; });
  return sum_groups<float>(arrived, parts, ids_of_block(owners, comm.process()), groups.count);
}

}  // namespace

Graph contract(const Graph& graph, const NodeLabels& groups) {
  const Communicator& comm = graph.comm();
  const Partition owners = Partition::by_shares(groups.count, comm.processes());
  GroupRows<float> sums = comm.processes() > 1
                              ? sum_on_owners(graph, groups, owners)
                              : sum_groups<float>(NodeRows{graph, graph.with_ghosts(groups.own)},
                                                  Members(graph.own_nodes(), groups.count,
                                                          [&](Index i) { return groups.own[i]; }),
                                                  ids_of_block(owners, 0), groups.count);
  Graph contracted(comm, owners, std::move(sums.edges), std::move(sums.all_totals), graph.sums());
  if (comm.processes() > 1 && contracted.is_small()) return contracted.replicated();
  return contracted;
}

std::vector<Totals> cluster_totals(const Graph& graph, const NodeLabels& groups) {
  const std::vector<NodeId> group_of = graph.with_ghosts(groups.own);
  const IdSet met(groups.own, groups.count);
  std::vector<Totals> own(met.size());
  std::vector<std::array<Weight, 2>> inside(graph.own_nodes());
  in_parallel(graph.own_nodes(), graph.node_cost() / 4, [&](Index begin, Index end) {
    for (Index i = begin; i < end; ++i) {
      Weight net = 0;
      Weight negative = 0;
      graph.for_each_edge(i, [&](NodeId j, Weight weight) {
        weight &= -Weight{group_of[j] == group_of[i]};
        net += weight;
        negative -= std::min<Weight>(weight, 0);
      });
      inside[i] = {net + negative, negative};
    }
  });
  for (Index i = 0; i < graph.own_nodes(); ++i) {
    if (group_of[i] >= 0)
      (own[met.place(group_of[i])] += graph.totals()[i]) += {.inside = inside[i]};
  }
  const Partition owners = Partition::by_shares(groups.count, graph.comm().processes());
  std::vector<Totals> totals(owners.count(graph.comm().process()));
  Requests(graph.comm(), owners, met.members())
      .send<Totals>(own, [&](NodeId group, const Totals& part) { totals[group] += part; });
  return totals;
}

std::vector<NodeId> labels_of_nodes(const Communicator& comm, const Partition& owners,
                                    const std::vector<NodeId>& own, std::vector<NodeId> nodes) {
  if (comm.processes() == 1) {
    for (NodeId& node : nodes) node = node < 0 ? -1 : own[node];
    return nodes;
  }
  const IdSet met(nodes, owners.rows());
  const std::vector<NodeId> fetched = Requests(comm, owners, met.members()).fetch<NodeId>(own);
  for (NodeId& node : nodes) node = node < 0 ? -1 : fetched[met.place(node)];
  return nodes;
}

NodeLabels project(const NodeLabels& groups, const Graph& contracted, const NodeLabels& labels) {
  return {labels_of_nodes(contracted.comm(), contracted.partition(), labels.own, groups.own),
          labels.count};
}

NodeLabels lift(const Graph& graph, const NodeLabels& groups, const Graph& contracted,
                const NodeLabels& labels) {
  const Communicator& comm = graph.comm();
  const IdSet met(groups.own, groups.count);
  std::vector<NodeId> of_met(met.size());
  for (std::size_t i = 0; i < groups.own.size(); ++i) {
    if (groups.own[i] >= 0) of_met[met.place(groups.own[i])] = labels.own[i];
  }
  const Partition owners = Partition::by_shares(groups.count, comm.processes());
  NodeLabels lifted{std::vector<NodeId>(owners.count(comm.process()), -1), labels.count};
  Requests(comm, owners, met.members()).send<NodeId>(of_met, [&](NodeId group, NodeId label) {
    lifted.own[group] = label;
  });
  if (contracted.comm().processes() < comm.processes()) lifted.own = comm.concatenate(lifted.own);
  return lifted;
}

}  // namespace symnmf
