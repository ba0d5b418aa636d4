#include "similarity/graphs.hpp"

#include <cmath>

#include "comm/exact_sums.hpp"
#include "matrix/nonzeros.hpp"
#include "matrix/redistribute.hpp"
#include "matrix/symmetrize.hpp"
#include "similarity/distances.hpp"
#include "similarity/neighbors.hpp"
#include "similarity/normalize.hpp"

namespace symnmf {
namespace {

/// The self-tuning kernel of a set of samples, and the neighbours that it was tuned on.
class GaussianKernel {
 public:
  /// May rescale A, which leaves the weights as they are.
  GaussianKernel(const Communicator& comm, Table& A, Index neighbors, NeighborSearch search,
                 const Pass& pass)
      : exponent_(bring_into_range(comm, A)) {
    const Index kth = std::min(kScaleNeighbor, A.rows() - 1);
    neighbors_ =
        nearest_neighbors(comm, A, Metric::Euclidean, std::max(neighbors, kth), pass, search);
    comm.agree([&] { sigmas_.resize(A.rows()); });
    for (Index i = 0; i < local_rows(A); ++i) {
      const double squared = neighbors_.of(i)[kth - 1].distance;
      repeated_samples_ += squared == 0 ? 1 : 0;
      sigmas_[A.partition.begin(comm.process()) + i] =
          std::sqrt(squared > 0 ? squared : neighbors_.nearest_distinct[i]);
    }
    comm.allgather_rows(sigmas_.data(), A.partition);
    repeated_samples_ = comm.sum(repeated_samples_);
  }

  double weight(Index i, Index j, double squared_distance) const {
    return std::exp(-squared_distance / (sigmas_[i] * sigmas_[j]));
  }
  const Neighbors& neighbors() const { return neighbors_; }
  /// In the samples' own units.
  std::vector<double> widths() const {
    std::vector<double> widths = sigmas_;
    for (double& width : widths) width = std::ldexp(width, exponent_);
    return widths;
  }
  Index repeated_samples() const { return repeated_samples_; }

 private:
  int exponent_;
  Neighbors neighbors_;
  std::vector<double> sigmas_;
  Index repeated_samples_ = 0;
};

/// Joins each sample to its first `count` neighbours, both ways, by `weight(i, neighbor)`.
template <class Weight>
Table join_neighbors(const Communicator& comm, const Partition& partition,
                     const Neighbors& neighbors, Index count, Weight weight) {
  const Index first = partition.begin(comm.process());
  std::vector<Entry> entries;
  comm.agree([&] { entries.reserve(partition.count(comm.process()) * count); });
  for (Index i = first; i < partition.end(comm.process()); ++i) {
    for (const Neighbor& neighbor : neighbors.of(i - first).first(count)) {
      entries.push_back({static_cast<std::int32_t>(i), static_cast<std::int32_t>(neighbor.index),
                         weight(i, neighbor)});
    }
  }
  Table graph = assemble(comm, partition, partition.rows(), std::move(entries));
  symmetrize(comm, graph, {Symmetrize::Max, Absent::SameAsMirror});
  return graph;
}

/// Sets the spacing, and Levina and Bickel's estimate of the dimension: in m dimensions, the
/// logarithm of the last neighbour's distance over a nearer one's has the mean 1/m.
void measure_spacing(const Communicator& comm, const Neighbors& neighbors, Index count,
                     Metric metric, SimilarityGraph& graph) {
  constexpr Index kMostNeighbors = 32;
  constexpr double kLargestRatio = 20;  // Near copies say nothing of the dimension.
  count = std::min(count, kMostNeighbors);
  const auto distance = [&](const Neighbor& other) {
    return std::sqrt(
        std::max(metric == Metric::Cosine ? 2 + 2 * other.distance : other.distance, 1e-200));
  };
  const auto n = static_cast<double>(graph.table.rows());
  ExactSums<1> logarithms;
  for (Index i = 0; i < local_rows(graph.table); ++i) {
    const double last = distance(neighbors.of(i)[count - 1]);
    double sum = 0;
    double product = 1;
    for (const Neighbor& other : neighbors.of(i).first(count)) {
      sum += distance(other);
      product *= std::min(last / distance(other), kLargestRatio);
    }
    graph.spacing.push_back(sum / static_cast<double>(count));
    logarithms.add(0, std::log(product) / n);
  }
  graph.dimension = static_cast<double>(count - 1) / (logarithms.totals(comm)[0] + 1e-6);
}

/// The part of a pass's progress from `begin` to `end`.
Pass part_of(const Pass& pass, double begin, double end) {
  if (!pass.on_progress) return pass;
  return {pass.threads, [=](double done) { pass.on_progress(begin + (end - begin) * done); }};
}

}  // namespace

SimilarityGraph gaussian_graph(const Communicator& comm, Table A, Precision precision,
                               const Pass& pass) {
  // ‖a‖² + ‖b‖² − 2a·b has lost two digits when it falls to this share of its first two terms.
  constexpr double kCancellation = 0.01;
  Table M = allocate_dense(comm, A.partition, A.rows(), precision);
  const GaussianKernel kernel(comm, A, 1, NeighborSearch::Exact, part_of(pass, 0, 0.25));
  const Index first = A.partition.begin(comm.process());
  const std::vector<double> mine = squared_lengths(A);
  for_each_chunk(comm, A, part_of(pass, 0.25, 1), ChunkOrder::Ascending, [&](const Chunk& chunk) {
    const std::vector<double> theirs = squared_lengths(chunk.table);
    for_each_dots(A, chunk, Partners::All, pass.threads, [&](const Dots& dots) {
      const Index i = dots.row;
      std::vector<double> weights(chunk.rows(), 0);
      for (Index j = 0; j < chunk.rows(); ++j) {
        if (first + i == chunk.first + j) continue;
        const double lengths = mine[i] + theirs[j];
        double squared = lengths - 2 * dots.values[j];
        if (squared < kCancellation * lengths) squared = squared_distance(A, i, chunk.table, j);
        weights[j] = kernel.weight(first + i, chunk.first + j, squared);
      }
      M.dense().write(i, chunk.first, weights);
    });
  });
  return {std::move(M), kernel.repeated_samples(), kernel.widths()};
}

SimilarityGraph knn_gaussian_graph(const Communicator& comm, Table& A, Index neighbors,
                                   NeighborSearch search, const Pass& pass) {
  const GaussianKernel kernel(comm, A, neighbors, search, pass);
  const auto weight = [&](Index i, const Neighbor& other) {
    return kernel.weight(i, other.index, other.distance);
  };
  SimilarityGraph graph{join_neighbors(comm, A.partition, kernel.neighbors(), neighbors, weight),
                        kernel.repeated_samples(), kernel.widths(), kernel.neighbors().recall};
  measure_spacing(comm, kernel.neighbors(), neighbors, Metric::Euclidean, graph);
  return graph;
}

SimilarityGraph knn_cosine_graph(const Communicator& comm, const Table& A, Index neighbors,
                                 NeighborSearch search, const Pass& pass) {
  const Neighbors found = nearest_neighbors(comm, A, Metric::Cosine, neighbors, pass, search);
  const auto weight = [](Index, const Neighbor& other) { return -other.distance; };
  SimilarityGraph graph{
      join_neighbors(comm, A.partition, found, neighbors, weight), 0, {}, found.recall};
  measure_spacing(comm, found, neighbors, Metric::Cosine, graph);
  return graph;
}

}  // namespace symnmf
