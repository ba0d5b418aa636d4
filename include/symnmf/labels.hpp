#pragma once

// From X to clusters. Nothing here communicates.

#include <span>
#include <string>
#include <vector>

#include "symnmf/eigen.hpp"
#include "symnmf/types.hpp"

namespace symnmf {

/// The label of a row that is in no cluster, and the class of a row whose class isn't known.
inline constexpr Index kNoLabel = -1;

/// For each row of the row-major X, of `rank` columns, the first column with its largest entry.
std::vector<Index> labels_of(std::span<const double> X, Index rank);

struct ClusterSizes {
  std::vector<Index> sizes;  ///< One for each column of X.
  Index unassigned = 0;      ///< Rows with no label.
  Index empty_clusters = 0;
};

ClusterSizes cluster_sizes(std::span<const Index> labels, Index rank);

struct Scores {
  double accuracy = 0;  ///< Under the best one-to-one matching of clusters to classes.
  double nmi = 0;       ///< Mutual information over the arithmetic mean of the entropies.
  double ari = 0;       ///< The adjusted Rand index.
  Index scored_rows = 0;
};

/// Compares labels with known classes, row by row. Rows of class −1 are left out. Rows with label
/// −1 form one more cluster, as they do for scikit-learn.
Scores score(std::span<const Index> labels, std::span<const Index> classes);

/// How large the entries of X are that say little.
struct NoiseLevels {
  double rounding = 0;
  double unconverged = 0;  ///< Up to this, an entry may be a remainder of the start.
};

/// A row is in its own cluster, and in every other that has more than this share of its sum.
inline constexpr double kCommunityShare = 0.2;

/// For an X with this largest entry, from a solve in that precision.
NoiseLevels noise_levels(double largest_entry, Precision precision);

/// The rows of each overlapping community, ascending.
std::vector<std::vector<Index>> communities_of(std::span<const Index> labels,
                                               const SparseRowMatrix& X, NoiseLevels noise);

/// What clustering a graph found, beyond the labels. Its measures are of the positive entries of M,
/// before that was normalised.
struct ClusterReport {
  static constexpr Index kCentral = 5;
  static constexpr Index kMarkers = 5;
  std::vector<double> conductance;  ///< Of each cluster: its cut, over its volume or the rest's.
  /// For each cluster, the names of up to `kCentral` members with the largest entries in its
  /// column; then empty names up to that number. Only on process 0.
  std::vector<std::string> central;
  /// If r was chosen: the candidates' numbers of clusters, ascending, and their modularities.
  std::vector<Index> ranks_tried;
  std::vector<double> rank_scores;
  /// The mean entry of each cell of a square grid over M, with the rows sorted by cluster.
  std::vector<double> picture;
  /// The nats by which each candidate shortens the description of the graph, which decides among
  /// them. Empty in the files of releases that chose by modularity.
  std::vector<double> rank_savings{};
  /// Of samples, on process 0: for some rows, the first two principal components and the label.
  std::vector<double> projection{};
  /// Of samples with named columns, on process 0: for each cluster the `kMarkers` features that set
  /// it apart most, padded with empty names, and by how many deviations they exceed the rest's
  /// mean.
  std::vector<std::string> markers{};
  std::vector<double> marker_scores{};

  std::vector<std::string> central_of(Index cluster) const {
    std::vector<std::string> names(&central.at(cluster * kCentral),
                                   &central.at(cluster * kCentral) + kCentral);
    std::erase(names, "");
    return names;
  }
};

/// Rows of X for new items, with X fixed. An item whose similarities to the old ones are b gets the
/// x ≥ 0 with the least ‖b − Xx‖. `gram` is XᵀX, and `products` has a row bᵀX for each item.
RowMatrix place_rows(const RowMatrix& gram, const RowMatrix& products);

}  // namespace symnmf
