#pragma once

// How M is built or generated, and what can be said of M before a solve.

#include <cstdint>
#include <optional>
#include <vector>

#include "symnmf/types.hpp"

namespace symnmf {

/// With `None` the input is M. Otherwise its rows are samples A: `Gram` is AAᵀ, `Cosine` the same
/// on unit rows, and `Gaussian` the self-tuning kernel. `Knn` keeps each sample's nearest.
/// `Correlation` is Pearson's, between the rows. `Auto` is the `Knn` that suits the features.
enum class Similarity {
  None,
  Gram,
  Cosine,
  Gaussian,
  KnnGaussian,
  KnnCosine,
  Correlation,
  AbsCorrelation,
  Auto
};

/// How samples become features. `Scale` gives the columns a common range. `Counts` gives the rows
/// equal totals, and takes logarithms. `Words` is tf-idf. `Auto` picks one, or none.
enum class Prepare { Auto, None, Scale, Counts, Words };

/// `Approximate` finds about 96 % of the neighbours of dense samples.
enum class NeighborSearch { Exact, Approximate };

/// `Ncut` is D^-½ M D^-½, with D the row sums. `Regularized` takes the sums of magnitudes, and adds
/// τ times their mean, so that small components and dangling trees don't take the clusters.
enum class Normalize { None, Ncut, Regularized };

/// What Mᵢⱼ and Mⱼᵢ become. `Triangle` mirrors the only triangle that is filled.
enum class Symmetrize { Mean, Max, Triangle };

/// What the entries of a given M are. Distances get the self-tuning Gaussian, and p-values −log₁₀.
enum class Values { Similarity, Distance, PValue };

/// What to do with entries that aren't finite numbers. `Skip` fits only the known entries of M.
enum class Missing { Refuse, Zero, Skip };

/// An unset field takes the default that suits the input.
struct BuildOptions {
  Similarity similarity = Similarity::None;
  std::optional<Index> neighbors;
  std::optional<NeighborSearch> neighbor_search;  ///< Exact; for clustering, by the size.
  std::optional<Normalize> normalize;
  std::optional<double> regularization;  ///< τ; 0.1, or by the degrees' spread for clustering.
  std::optional<Symmetrize> symmetrize;
  std::optional<Storage> storage;
  Precision precision = Precision::Double;
  std::vector<double> shares;  ///< Relative block sizes, for processes of unequal speed.
  int threads = 0;             ///< 0 for the CPUs that this process has to itself.
  bool is_edge_list = false;   ///< An edge may be listed one way only. Files say so themselves.
  /// For `Job::cluster`: keep the graph beside M, normalise by default, and take a table that isn't
  /// square for samples.
  bool for_clustering = false;
  std::optional<Values> values{};  ///< Similarities, with a warning if they look like none.
  Missing missing = Missing::Refuse;
  /// `Auto` where the similarity is left to the library; else none, with a warning if the samples
  /// look unprepared.
  std::optional<Prepare> prepare{};
  std::optional<Index> pca{};  ///< Principal components; by default up to 50 of a wide table.
};

enum class Synthetic {
  Ck,       ///< The paper's correlation kernel: AAᵀ + (σ/2)(N + Nᵀ), dense.
  Sgk,      ///< The paper's sparse Gaussian kernel: `knn-gaussian` and `ncut` on the same A.
  Planted,  ///< An unweighted sparse graph with `rank` clusters of equal size.
};

/// An unset field takes its default. Setting one that doesn't apply to the problem is an error.
struct GenerateOptions {
  Synthetic problem = Synthetic::Ck;
  Index n = 0;
  Index rank = 0;
  std::uint64_t seed = 1;
  std::optional<Index> width;      ///< Ck, Sgk: m, the columns of the data A; default `rank`.
  std::optional<double> sparsity;  ///< Ck, Sgk: s, the share of zeros in A; default 0.5 and 0.
  std::optional<double> noise;     ///< Ck: σ; default 0.1.
  std::optional<Index> neighbors;  ///< Sgk: default ⌊log₂ n⌋ + 1.
  std::optional<double> degree;    ///< Planted: the mean degree; default 20.
  std::optional<double> mixing;    ///< Planted: the share of edges between clusters; default 0.1.
  Precision precision = Precision::Double;  ///< Of a dense M.
  int threads = 0;                          ///< 0 for the CPUs that this process has to itself.
};

/// A preparation as it was fitted. Each vector has a value for every column, or is empty.
struct Preparation {
  Prepare kind = Prepare::None;
  double depth = 0;                     ///< For `Counts`: the total that each row gets.
  std::vector<double> lows{}, highs{};  ///< For `Scale`: values are clipped to these.
  std::vector<double> weights{};        ///< For `Scale` and `Words`.
  std::vector<double> centre{};
  std::vector<double> axes{};  ///< For each column, its part in each principal component.
};

/// What relating a new sample to the old ones needs. Each has a value for every row, on process 0,
/// or is empty if it played no part. But see `ReadOptions::gathers`.
struct RowScales {
  std::vector<double> widths{};   ///< σᵢ of the Gaussian.
  std::vector<double> degrees{};  ///< The row sums by which M was normalised.
  double shift = 0;               ///< What regularising has added to each.
  Preparation preparation{};      ///< On every process.
};

/// Facts about a whole matrix.
struct Statistics {
  Index nonzeros = 0;
  double minimum = 0;  ///< Zeros count, stored or not.
  double maximum = 0;
  Index empty_rows = 0;
  double squared_norm = 0;
  /// False for a factored M that is too large to go through. `nonzeros` is then that of A, and
  /// `minimum` only a lower bound.
  bool exact = true;
};

/// The connected components of the graph whose edges are M's nonzeros.
struct Components {
  Index count = 0;     ///< Isolated nodes included.
  Index isolated = 0;  ///< Nodes with no edge to another.
  Index largest = 0;   ///< The nodes of the largest component.
};

/// The precision in which to read the input. Distances need every digit of samples that lie far
/// from the origin, even for an M in single precision.
Precision input_precision(const BuildOptions& options);

}  // namespace symnmf
