#include "graph/graph.hpp"

#include <atomic>
#include <numeric>

#include "kernels/threads.hpp"
#include "matrix/ghosts.hpp"

namespace symnmf {
namespace {

/// Turns the ends' ids into slots, and returns the ghosts.
std::vector<NodeId> assign_slots(const Communicator& comm, const Partition& partition,
                                 std::vector<NodeId>& ends) {
  if (comm.processes() == 1) return {};
  const GhostNumbers numbers(ends, partition.begin(comm.process()), partition.end(comm.process()),
                             partition.rows());
  in_parallel(std::ssize(ends), 20, [&](Index from, Index to) {
    for (NodeId& j : std::span(ends).subspan(from, to - from)) j = numbers.slot_of(j);
  });
  return numbers.ghosts();
}

}  // namespace

Graph::Edges::Edges(const Communicator& its_comm, const Partition& its_partition,
                    EdgeRows<float> its_rows)
    : comm(its_comm),
      partition(its_partition),
      rows(std::move(its_rows)),
      ghosts(assign_slots(comm, partition, rows.ends)),
      from_owners(comm, partition, ghosts),
      entries(comm.sum(rows.starts.back())) {}

Graph::Graph(const Communicator& comm, const Partition& partition, EdgeRows<float> rows,
             std::vector<Totals> totals, const Sums& sums)
    : edges_(std::make_shared<Edges>(comm, partition, std::move(rows))),
      totals_(std::move(totals)),
      sums_(sums) {}

Graph::Graph(const Communicator& comm, const Partition& partition, EdgeRows<float> rows)
    : Graph(comm, partition, std::move(rows), {}, {}) {
  sum_edges(nullptr);
}

Graph Graph::capped(float cap, const NodeLabels* kept) const {
  Graph view(edges_);
  view.cap_ = cap;
  view.sum_edges(kept);
  return view;
}

void Graph::sum_edges(const NodeLabels* kept) {
  totals_ = on_huge_pages<Totals>(own_nodes());
  std::atomic<Weight> negative = 0;
  in_parallel(own_nodes(), node_cost() / 4, [&](Index begin, Index end) {
    Weight of_run = 0;
    for (Index i = begin; i < end; ++i) {
      if (kept != nullptr && kept->own[i] < 0) continue;
      Weight volume = 0;
      for_each_edge(i, [&](NodeId, Weight weight) {
        volume += std::abs(weight);
        of_run -= std::min<Weight>(weight, 0);
      });
      totals_[i] = {.size = 1, .volume = volume};
    }
    negative += of_run;
  });
  Totals own;
  for (const Totals& node : totals_) own += node;
  std::array<Index, 3> all{own.size, own.volume - negative, negative};
  comm().sum(all);
  sums_ = {all[0], {all[1], all[2]}};
}

Graph Graph::replicated() const {
  if (comm().processes() == 1) return *this;
  std::vector<Index> lengths;
  EdgeRows<float> rows;
  for (Index i = 0; i < own_nodes(); ++i) {
    lengths.push_back(std::ssize(neighbors(i)));
    for (const NodeId j : neighbors(i)) rows.ends.push_back(id_of(j));
  }
  lengths = comm().concatenate(lengths);
  std::partial_sum(lengths.begin(), lengths.end(), std::back_inserter(rows.starts));
  rows.ends = comm().concatenate(rows.ends);
  rows.weights = comm().concatenate(edges_->rows.weights);
  Graph whole(Communicator(), Partition({0, nodes()}), std::move(rows), comm().concatenate(totals_),
              sums_);
  whole.cap_ = cap_;
  return whole;
}

NodeLabels Graph::singletons() const {
  NodeLabels labels{std::vector<NodeId>(own_nodes()), nodes()};
  for (Index i = 0; i < own_nodes(); ++i) labels.own[i] = totals_[i].size > 0 ? id_of(i) : -1;
  return without_gaps(comm(), std::move(labels));
}

std::vector<Index> sizes_of(const Communicator& comm, const NodeLabels& labels) {
  std::vector<Index> sizes(labels.count);
  for (const NodeId label : labels.own) {
    if (label >= 0) ++sizes[label];
  }
  comm.sum(sizes);
  return sizes;
}

NodeLabels without_gaps(const Communicator& comm, NodeLabels labels) {
  const IdSet used(labels.own, labels.count, &comm);
  if (used.size() == labels.count) return labels;
  for (NodeId& label : labels.own) label = label < 0 ? -1 : used.place(label);
  return {std::move(labels.own), used.size()};
}

}  // namespace symnmf
