#include "cluster/measures.hpp"

#include <cmath>
#include <numeric>

#include "graph/weight_sums.hpp"
#include "kernels/threads.hpp"

namespace symnmf {

template <class Visit>
void ClusterMeasures::for_each_entry(NodeId i, const Visit& visit) const {
  if (input_.loops[i] > 0) visit(i, input_.loops[i]);
  graph_.for_each_edge(i, [&](NodeId j, Weight weight) { visit(j, std::max<Weight>(weight, 0)); });
}

ClusterMeasures::ClusterMeasures(const MatrixGraph& input, const NodeLabels& labels)
    : input_(input),
      graph_(input.graph),
      count_(labels.count),
      labels_(labels.own),
      volumes_(count_ + 1),
      inside_(count_ + 1) {
  std::ranges::replace(labels_, -1, static_cast<NodeId>(count_));
  labels_ = graph_.with_ghosts(labels_);
  std::vector<std::array<Weight, 2>> rows(graph_.own_nodes());
  in_parallel(graph_.own_nodes(), graph_.node_cost(), [&](Index begin, Index end) {
    for (auto i = static_cast<NodeId>(begin); i < end; ++i) {
      std::array<Weight, 2> sums{};
      for_each_entry(i, [&](NodeId j, Weight weight) {
        sums = {sums[0] + weight, sums[1] + (weight & -Weight{labels_[j] == labels_[i]})};
      });
      rows[i] = sums;
    }
  });
  for (std::size_t i = 0; i < rows.size(); ++i) {
    volumes_[labels_[i]] += rows[i][0];
    inside_[labels_[i]] += rows[i][1];
  }
  graph_.comm().sum(volumes_);
  graph_.comm().sum(inside_);
  volume_ = static_cast<double>(std::reduce(volumes_.begin(), volumes_.end()));
}

double ClusterMeasures::modularity() const {
  double sum = 0;
  for (Index c = 0; c < count_; ++c) {
    sum += static_cast<double>(inside_[c]) / volume_ -
           std::pow(static_cast<double>(volumes_[c]) / volume_, 2);
  }
  return sum;
}

std::vector<double> ClusterMeasures::conductances() const {
  std::vector<double> values(count_);
  for (Index c = 0; c < count_; ++c) {
    const auto own = static_cast<double>(volumes_[c]);
    const auto cut = static_cast<double>(volumes_[c] - inside_[c]);
    if (cut > 0) values[c] = cut / std::min(own, volume_ - own);
  }
  return values;
}

std::vector<NodeId> ClusterMeasures::sorted_places() const {
  const Communicator& comm = graph_.comm();
  const std::span own(labels_.data(), graph_.own_nodes());
  std::vector<Index> next(count_ + 1);
  for (const NodeId label : own) ++next[label];
  // Each cluster's owner counts the members on the processes before each sender.
  const Partition owners = Partition::by_shares(count_ + 1, comm.processes());
  Partition senders;
  std::vector<Index> before = comm.exchange(next, owners, &senders);
  std::vector<Index> sizes(owners.count(comm.process()));
  for (std::size_t k = 0; k < before.size(); ++k)
    before[k] = std::exchange(sizes[k % sizes.size()], sizes[k % sizes.size()] + before[k]);
  next = comm.exchange(before, senders);
  sizes = comm.concatenate(sizes);
  for (Index c = 0, first = 0; c <= count_; first += sizes[c++]) next[c] += first;
  std::vector<NodeId> places(own.size());
  for (std::size_t i = 0; i < own.size(); ++i) places[i] = static_cast<NodeId>(next[own[i]]++);
  return places;
}

std::vector<double> ClusterMeasures::picture() const {
  constexpr Index kMostCells = 140;
  const Index n = graph_.nodes();
  const Index cells = std::min(n, kMostCells);
  std::vector<std::uint8_t> cell_of;
  for (const Index place : sorted_places())
    cell_of.push_back(static_cast<std::uint8_t>(place * cells / n));
  cell_of = graph_.with_ghosts(cell_of);
  const ThreadRuns runs(graph_.own_nodes(), graph_.node_cost());
  std::vector<std::vector<Weight>> parts(runs.size(), std::vector<Weight>(cells * cells));
  runs.for_each([&](int run, Index begin, Index end) {
    for (auto i = static_cast<NodeId>(begin); i < end; ++i) {
      Weight* row = &parts[run][cell_of[i] * cells];
      for_each_entry(i, [&](NodeId j, Weight weight) { row[cell_of[j]] += weight; });
    }
  });
  std::vector<Weight>& sums = parts[0];
  for (const auto& part : std::span(parts).subspan(1))
    std::ranges::transform(sums, part, sums.begin(), std::plus());
  graph_.comm().sum(sums);
  const auto first_of = [&](Index cell) { return (cell * n + cells - 1) / cells; };
  const auto width = [&](Index cell) {
    return static_cast<double>(first_of(cell + 1) - first_of(cell));
  };
  std::vector<double> means(sums.size());
  for (Index k = 0; k < std::ssize(sums); ++k)
    means[k] = input_.unit * static_cast<double>(sums[k]) / (width(k / cells) * width(k % cells));
  return means;
}

SparseRows ClusterMeasures::start(std::optional<double> shift, double prune) const {
  std::vector<double> scales(count_ + 1);
  for (Index c = 0; c < count_; ++c)
    scales[c] = 1 / std::sqrt(static_cast<double>(std::max<Weight>(inside_[c], 1)));
  const ThreadRuns runs(graph_.own_nodes(), graph_.node_cost());
  std::vector<SparseRows> parts(runs.size());
  runs.for_each([&](int run, Index begin, Index end) {
    SparseRows X;
    WeightSums sums;
    std::vector<std::pair<Index, double>> row;
    for (auto i = static_cast<NodeId>(begin); i < end; ++i, X.end_row()) {
      graph_.prefetch(i, labels_.data());
      const auto degree = static_cast<double>(graph_.totals()[i].volume + input_.loops[i]);
      const double factor = std::sqrt(input_.unit / (shift ? input_.unit * degree + *shift : 1));
      double largest = 0;
      const auto list_entries = [&](const auto& add) {
        for_each_entry(i, [&](NodeId j, Weight weight) { add(labels_[j], weight, j); });
      };
      sums.sum(std::ssize(graph_.neighbors(i)) + 1, count_ + 1, list_entries, [&](const auto& sum) {
        // No row counts for more than a cluster's whole weight, which may be 0.
        const auto weight = static_cast<double>(sum.weight);
        const double value =
            sum.weight > inside_[sum.key] ? std::sqrt(weight) : weight * scales[sum.key];
        if (sum.key == count_) return;
        row.emplace_back(sum.key, factor * value);
        largest = std::max(largest, factor * value);
      });
      std::erase_if(row, [&](const auto& entry) { return entry.second < prune * largest; });
      std::ranges::sort(row);
      for (const auto& [c, value] : row) X.append(c, value);
      row.clear();
    }
    parts[run] = std::move(X);
  });
  SparseRows& X = parts[0];
  for (const SparseRows& part : std::span(parts).subspan(1)) X.append_rows(part);
  return std::move(X);
}

}  // namespace symnmf
