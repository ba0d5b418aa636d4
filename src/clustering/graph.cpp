#include "clustering/graph.hpp"

#include <cmath>
#include <numeric>

namespace symnmf {

Graph::Graph(const Communicator& comm, Table table)
    : comm_(comm), table_(std::move(table)), degrees_(local_rows(table_)) {
  Index edges = 0;
  for (Index i = 0; i < own_nodes(); ++i) {
    for_each_nonzero(table_, i, [&](Index, double value) { largest_ = std::max(largest_, value); });
    edges += count_nonzeros(table_, i);
  }
  largest_ = comm.max(largest_);
  steps_ = std::min(0x1p40, 0x1p61 / static_cast<double>(comm.sum(edges) + 1));

  // Loops are left out of the dispersion. The squares are in units of the largest weight.
  Index sum = 0;
  Index squares = 0;
  for (Index i = 0; i < own_nodes(); ++i) {
    for_each_edge(i, [&](Index j, Index weight) {
      degrees_[i] += weight;
      if (j == first_node() + i) return;
      sum += weight;
      squares +=
          static_cast<Index>(static_cast<double>(weight) / steps_ * static_cast<double>(weight));
    });
  }
  volume_ = comm.sum(std::reduce(degrees_.begin(), degrees_.end()));
  const auto total = static_cast<double>(comm.sum(sum) + 1);
  const double typical = static_cast<double>(comm.sum(squares)) / total * steps_;
  const double pairs =
      static_cast<double>(nodes()) * static_cast<double>(std::max<Index>(nodes() - 1, 1));
  dispersion_ = std::max({typical - total / pairs, 1e-6 * typical, 1.0});
}

}  // namespace symnmf
