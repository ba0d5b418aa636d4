#include "similarity/graphs.hpp"

#include <cmath>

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
                 const Pass& pass) {
    bring_into_range(comm, A);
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
  /// Keeps squared distances from overflowing or vanishing.
  void bring_into_range(const Communicator& comm, Table& A) {
    const double largest = largest_magnitude(comm, A);
    if (largest == 0 || (largest > 1e-50 && largest < 1e50)) return;
    exponent_ = std::ilogb(largest);
    transform_values(A, [&](Index, Index, double value) { return std::ldexp(value, -exponent_); });
  }

  int exponent_ = 0;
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

SimilarityGraph knn_gaussian_graph(const Communicator& comm, Table A, Index neighbors,
                                   NeighborSearch search, const Pass& pass) {
  const GaussianKernel kernel(comm, A, neighbors, search, pass);
  const auto weight = [&](Index i, const Neighbor& other) {
    return kernel.weight(i, other.index, other.distance);
  };
  return {join_neighbors(comm, A.partition, kernel.neighbors(), neighbors, weight),
          kernel.repeated_samples(), kernel.widths(), kernel.neighbors().recall};
}

SimilarityGraph knn_cosine_graph(const Communicator& comm, const Table& A, Index neighbors,
                                 NeighborSearch search, const Pass& pass) {
  const Neighbors found = nearest_neighbors(comm, A, Metric::Cosine, neighbors, pass, search);
  const auto weight = [](Index, const Neighbor& other) { return -other.distance; };
  return {join_neighbors(comm, A.partition, found, neighbors, weight), 0, {}, found.recall};
}

}  // namespace symnmf
