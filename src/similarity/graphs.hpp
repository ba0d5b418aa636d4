#pragma once

// Similarity graphs of two or more samples: exactly symmetric, with a zero diagonal and the
// samples' partition. All are collective.

#include "comm/communicator.hpp"
#include "matrix/row_pairs.hpp"
#include "matrix/table.hpp"
#include "symnmf/build.hpp"

namespace symnmf {

/// The neighbour whose distance is σᵢ, after Zelnik-Manor and Perona.
inline constexpr Index kScaleNeighbor = 7;

/// The Gaussians have the weights exp(−‖aᵢ − aⱼ‖²/(σᵢσⱼ)), where σᵢ is the distance to the 7th
/// nearest other sample, or to the farthest if there are fewer.
struct SimilarityGraph {
  Table table;
  /// Samples with so many copies that σᵢ would be 0. They use the nearest sample that differs.
  Index repeated_samples = 0;
  std::vector<double> widths;      ///< σᵢ of all samples.
  std::optional<double> recall{};  ///< Of an approximate search.
  // Of a neighbour graph; see `SampleSpace`.
  std::vector<double> spacing{};
  double dimension = 0;
};

/// Dense, with every pair.
SimilarityGraph gaussian_graph(const Communicator& comm, Table A, Precision precision,
                               const Pass& pass);

/// Sparse, with the pairs of which either is among the other's `neighbors` nearest. It may
/// rescale A.
SimilarityGraph knn_gaussian_graph(const Communicator& comm, Table& A, Index neighbors,
                                   NeighborSearch search, const Pass& pass);

/// The same with the weights aᵢ·aⱼ, for rows of unit length or zero.
SimilarityGraph knn_cosine_graph(const Communicator& comm, const Table& A, Index neighbors,
                                 NeighborSearch search, const Pass& pass);

}  // namespace symnmf
