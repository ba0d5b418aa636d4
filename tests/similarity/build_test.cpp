#include <gtest/gtest.h>

#include <fstream>

#include "generators/generate.hpp"
#include "matrix/statistics.hpp"
#include "similarity/build.hpp"
#include "similarity/expand.hpp"
#include "similarity/neighbors.hpp"
#include "support/distribute.hpp"

namespace symnmf::testing {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

constexpr std::array kForms{Storage::Dense, Storage::Sparse};
constexpr std::array kSimilarities{Similarity::Gram, Similarity::Cosine, Similarity::Gaussian,
                                   Similarity::KnnGaussian, Similarity::KnnCosine};

BuildOptions with(Similarity similarity, std::optional<Normalize> normalize = {}) {
  BuildOptions options;
  options.similarity = similarity;
  options.normalize = normalize;
  options.threads = 2;
  return options;
}

BuiltMatrix build(const RowMatrix& input, const BuildOptions& options,
                  Storage form = Storage::Dense) {
  return build_matrix(world(), distribute(input, form), options);
}

RowMatrix matrix_of(const BuiltMatrix& built, const Communicator& comm = world()) {
  if (built.options.storage != Storage::Factored) return collect(built.table, comm);
  return collect(expand_gram(comm, built.table), comm);
}

// The definitions, in plain arithmetic.

RowMatrix plain_distances(const RowMatrix& A) {
  RowMatrix D(A.rows(), A.rows());
  for (Index i = 0; i < A.rows(); ++i) D.col(i) = (A.rowwise() - A.row(i)).rowwise().squaredNorm();
  return D;
}

std::vector<Neighbor> plain_neighbors(const RowMatrix& distances, Index i, Index count) {
  std::vector<Neighbor> others;
  for (Index j = 0; j < distances.cols(); ++j) {
    if (j != i) others.push_back({distances(i, j), j});
  }
  std::partial_sort(others.begin(), others.begin() + count, others.end());
  others.resize(count);
  return others;
}

RowMatrix plain_knn(const RowMatrix& weights, const RowMatrix& distances, Index count) {
  RowMatrix M = RowMatrix::Zero(weights.rows(), weights.cols());
  for (Index i = 0; i < M.rows(); ++i) {
    for (const auto& [distance, j] : plain_neighbors(distances, i, count))
      M(i, j) = M(j, i) = weights(i, j);
  }
  return M;
}

RowMatrix plain_similarity(const RowMatrix& A, Similarity similarity, Index neighbors) {
  if (similarity == Similarity::Gram) return A * A.transpose();
  if (similarity == Similarity::Cosine || similarity == Similarity::KnnCosine) {
    const RowMatrix C = plain_similarity(A.rowwise().normalized(), Similarity::Gram, 0);
    return similarity == Similarity::Cosine ? C : plain_knn(C, -C, neighbors);
  }
  const RowMatrix D = plain_distances(A);
  Eigen::VectorXd sigma(A.rows());
  for (Index i = 0; i < A.rows(); ++i)
    sigma[i] = std::sqrt(plain_neighbors(D, i, 7).back().distance);
  RowMatrix W = (-D.array() / (sigma * sigma.transpose()).array()).exp();
  W.diagonal().setZero();
  return similarity == Similarity::Gaussian ? W : plain_knn(W, D, neighbors);
}

RowMatrix plain_ncut(const RowMatrix& M) {
  const Eigen::VectorXd scales = M.rowwise().sum().cwiseSqrt().cwiseInverse();
  return scales.asDiagonal() * M * scales.asDiagonal();
}

TEST(Build, FollowsTheDefinitionsInEveryStorage) {
  for (const double density : {1.0, 0.08}) {
    const RowMatrix A = random_values(70, 150, density, 1).cwiseAbs();
    for (const Similarity similarity : kSimilarities) {
      const RowMatrix plain = plain_similarity(A, similarity, 7);
      for (const Storage storage : {Storage::Dense, Storage::Sparse, Storage::Factored}) {
        if (storage == Storage::Factored && similarity > Similarity::Cosine) continue;
        for (const Normalize normalize : {Normalize::None, Normalize::Ncut}) {
          BuildOptions options = with(similarity, normalize);
          options.storage = storage;
          const BuiltMatrix built = build(A, options);
          const RowMatrix M = matrix_of(built);
          const RowMatrix expected = normalize == Normalize::Ncut ? plain_ncut(plain) : plain;
          EXPECT_LT(largest_difference(M, expected), 1e-13 * expected.maxCoeff());
          EXPECT_EQ(M, M.transpose());
          EXPECT_TRUE(storage == Storage::Factored ||
                      built.table.is_dense() == (storage == Storage::Dense));
        }
      }
    }
  }
}

TEST(Build, GivesTheSameBitsOnOneProcessAndFromEitherFormDespiteTies) {
  for (const double density : {0.5, 0.05}) {
    const RowMatrix A = random_values(120, 12, density, 2).cwiseSign().cwiseAbs();
    for (const Similarity similarity : kSimilarities) {
      const BuildOptions options = with(similarity);
      const RowMatrix serial = matrix_of(
          build_matrix(alone(), distribute(A, Storage::Dense, alone()), options), alone());
      for (const Storage form : kForms) EXPECT_EQ(matrix_of(build(A, options, form)), serial);
    }
  }
}

TEST(Build, KnnGaussianMatchesKuangsMatrix) {
  std::ifstream points(data_folder() / "toy/kuang.data");
  const RowMatrix expected = kuangs_matrix();
  if (!points || expected.size() == 0) GTEST_SKIP() << "no public data";
  std::vector<double> xy;
  char comma = 0;
  for (double x = 0, y = 0; points >> x >> comma >> y;) xy.insert(xy.end(), {x, y});
  const RowMatrix A = Eigen::Map<const RowMatrix>(xy.data(), std::ssize(xy) / 2, 2);
  EXPECT_LT(largest_difference(matrix_of(build(A, with(Similarity::KnnGaussian))), expected),
            1e-12);
}

TEST(Neighbors, AreExactFarFromTheOriginAndAcrossChunks) {
  // Small integers make every distance exact, and many equal.
  RowMatrix A = (4 * random_values(1100, 5, 0.7, 3)).array().round();
  A.topRows(500).array() += 1e7;
  A.col(0).array() += 1e9;
  const RowMatrix distances = plain_distances(A);
  for (const Storage form : kForms) {
    const Table table = distribute(A, form);
    const Neighbors found = nearest_neighbors(world(), table, Metric::Euclidean, 9, {2});
    for (Index i = 0; i < local_rows(table); ++i) {
      const Index row = table.partition.begin(world().process()) + i;
      EXPECT_TRUE(std::ranges::equal(found.of(i), plain_neighbors(distances, row, 9))) << row;
    }
  }
}

TEST(Build, GaussiansIgnoreScaleAndOrigin) {
  const RowMatrix A = (1024 * random_values(40, 3, 1, 4)).array().round();
  for (const Similarity similarity : {Similarity::Gaussian, Similarity::KnnGaussian}) {
    const RowMatrix M = matrix_of(build(A, with(similarity)));
    for (const RowMatrix& moved :
         {RowMatrix(A * 1e200), RowMatrix(A * 1e-200), RowMatrix(A.array() + 1e12)}) {
      EXPECT_LT(largest_difference(matrix_of(build(moved, with(similarity))), M), 1e-13);
    }
  }
}

TEST(Build, SinglePrecisionRoundsOnlyTheGraph) {
  const RowMatrix A = random_values(40, 3, 1, 4).array() + 1e8;
  for (const Similarity similarity : {Similarity::Gaussian, Similarity::KnnGaussian}) {
    BuildOptions options = with(similarity);
    const RowMatrix M = matrix_of(build(A, options));
    options.precision = Precision::Single;
    Table samples = distribute(A, Storage::Dense, world(), input_precision(options));
    EXPECT_LT(largest_difference(matrix_of(build_matrix(world(), std::move(samples), options)), M),
              1e-6);
  }
}

TEST(Build, RepeatedSamplesUseTheNearestThatDiffers) {
  RowMatrix A = RowMatrix::Ones(10, 2);
  A(9, 0) = 4;
  const BuiltMatrix built = build(A, with(Similarity::Gaussian, Normalize::None));
  const RowMatrix M = matrix_of(built);
  EXPECT_EQ(M(0, 1), 1);
  EXPECT_DOUBLE_EQ(M(0, 9), std::exp(-1));
  EXPECT_THAT(built.warnings, ElementsAre(HasSubstr("9 samples are repeated")));
}

TEST(Build, DegenerateSamplesGiveFiniteMatrices) {
  RowMatrix with_zero_row = random_values(12, 3, 1, 5).cwiseAbs();
  with_zero_row.row(4).setZero();
  RowMatrix with_outlier = random_values(12, 3, 1, 6).cwiseAbs();
  with_outlier(2, 1) = 1e30;
  for (const RowMatrix& A :
       {with_zero_row, with_outlier, RowMatrix(RowMatrix::Ones(9, 2)),
        RowMatrix(RowMatrix::Zero(9, 2)), RowMatrix(RowMatrix::Identity(2, 2))}) {
    for (const Similarity similarity : kSimilarities) {
      const RowMatrix M = matrix_of(build(A, with(similarity, Normalize::Ncut)));
      EXPECT_TRUE(M.allFinite() && M.maxCoeff() <= 1 + 1e-12);
    }
  }
  EXPECT_THAT(build(with_zero_row, with(Similarity::Cosine)).warnings,
              ElementsAre(HasSubstr("1 sample is all zero")));
}

TEST(Build, WarnsOfAsymmetryUnlessItIsRoundingOrChosen) {
  RowMatrix M(2, 2);
  M << 1, 2, 4, 1;
  EXPECT_THAT(build(M, {}).warnings, ElementsAre(HasSubstr("(1, 2) is 2 but (2, 1) is 4")));
  BuildOptions edges;
  edges.is_edge_list = true;
  const BuiltMatrix graph = build(M, edges, Storage::Sparse);
  EXPECT_THAT(graph.warnings, IsEmpty());
  EXPECT_EQ(matrix_of(graph)(0, 1), 4);
  M(1, 0) = 2 + 1e-15;
  EXPECT_THAT(build(M, {}).warnings, IsEmpty());
  EXPECT_FALSE(build(M, {}).was_symmetric);
}

TEST(Build, ChoosesTheCheapestStorage) {
  const auto chosen = [](const RowMatrix& input, Similarity similarity, Storage form) {
    return build(input, with(similarity), form).options.storage;
  };
  const RowMatrix identity = RowMatrix::Identity(50, 50);
  EXPECT_EQ(chosen(identity, Similarity::None, Storage::Dense), Storage::Sparse);
  EXPECT_EQ(chosen(RowMatrix::Ones(50, 50), Similarity::None, Storage::Sparse), Storage::Dense);
  EXPECT_EQ(chosen(RowMatrix::Ones(50, 3), Similarity::Gram, Storage::Dense), Storage::Factored);
  EXPECT_EQ(chosen(RowMatrix::Ones(9, 50), Similarity::Gram, Storage::Dense), Storage::Dense);
  EXPECT_EQ(chosen(identity, Similarity::Gram, Storage::Dense), Storage::Sparse);
}

TEST(Build, BalancesSparseBlocksByWorkAndShares) {
  constexpr Index n = 600;
  RowMatrix M = RowMatrix::Identity(n, n);
  M.topLeftCorner(150, 150).setOnes();
  BuildOptions options;
  for (int p = 0; p < world().processes(); ++p) options.shares.push_back((p + 1) % 3);
  const BuiltMatrix built = build(M, options);
  EXPECT_EQ(matrix_of(built), M);
  const auto work =
      static_cast<double>(built.table.sparse().starts.back() + 30 * local_rows(built.table));
  const double share = options.shares[world().process()];
  EXPECT_NEAR(work, world().sum(work) * share / world().sum(share), share > 0 ? 180 : 0);
}

TEST(Build, RefusesWithTheCause) {
  const RowMatrix square = RowMatrix::Ones(4, 4);
  const auto attempt = [](const RowMatrix& input, const BuildOptions& options) {
    return [=] { build(input, options); };
  };
  EXPECT_THAT(attempt(RowMatrix::Ones(4, 2), {}), refuses_with("4 x 2, not square"));
  EXPECT_THAT(attempt(RowMatrix::Ones(1, 4), with(Similarity::Gaussian)),
              refuses_with("`transpose`"));
  EXPECT_THAT(attempt(square * 1e200, with(Similarity::Gram)), refuses_with("scale the input"));
  RowMatrix negative = square;
  negative(3, 3) = -5;
  EXPECT_THAT(attempt(negative, with(Similarity::None, Normalize::Ncut)), refuses_with("row 4 "));
  BuildOptions options;
  options.storage = Storage::Factored;
  EXPECT_THAT(attempt(square, options), refuses_with("`similarity=gram` or cosine"));
  options = {};
  options.neighbors = 4;
  EXPECT_THAT(attempt(square, options), refuses_with("`neighbors` applies only"));
  options.similarity = Similarity::KnnCosine;
  EXPECT_THAT(attempt(square, options), refuses_with("from 1 to 3"));
  options = with(Similarity::Gram);
  options.symmetrize = Symmetrize::Max;
  EXPECT_THAT(attempt(square, options), refuses_with("`symmetrize`"));
}

TEST(Statistics, OfAFactoredMatrixAreThoseOfItsProduct) {
  const RowMatrix A = random_values(300, 200, 0.01, 7);
  const RowMatrix M = A * A.transpose();
  for (const Storage form : kForms) {
    EXPECT_LT(
        largest_difference(collect(expand_gram(world(), distribute(A, form), Storage::Sparse)), M),
        1e-13);
    for (const bool factored : {false, true}) {
      const Statistics found = statistics(world(), distribute(factored ? A : M, form), factored);
      EXPECT_EQ(found.nonzeros, (M.array() != 0).count());
      EXPECT_EQ(found.empty_rows, (M.diagonal().array() == 0).count());
      EXPECT_NEAR(found.minimum, M.minCoeff(), 1e-13);
      EXPECT_NEAR(found.maximum, M.maxCoeff(), 1e-13);
      EXPECT_NEAR(found.squared_norm, M.squaredNorm(), 1e-9);
    }
  }
}

TEST(Statistics, OfAHugeFactoredMatrixAreBounds) {
  const Statistics found =
      statistics(world(), distribute(RowMatrix::Ones(100'000, 2), Storage::Dense), true);
  EXPECT_FALSE(found.exact);
  EXPECT_EQ(found.maximum, 2);
  EXPECT_EQ(found.squared_norm, 4e10);
}

GenerateOptions problem(Synthetic kind, Index n, Index rank) {
  GenerateOptions options;
  options.problem = kind;
  options.n = n;
  options.rank = rank;
  return options;
}

TEST(Generate, DependsOnTheSeedAndNotOnTheProcesses) {
  for (const Synthetic kind : {Synthetic::Ck, Synthetic::Sgk, Synthetic::Planted}) {
    for (const Index n : {2, 61}) {
      GenerateOptions options = problem(kind, n, 2);
      const RowMatrix M = collect(generate(world(), options).table);
      EXPECT_EQ(M, M.transpose());
      EXPECT_EQ(M, collect(generate(alone(), options).table, alone()));
      options.seed = 2;
      EXPECT_TRUE(n == 2 || M != collect(generate(world(), options).table));
    }
  }
}

TEST(Generate, CkHasThePapersMeanAndNoise) {
  GenerateOptions options = problem(Synthetic::Ck, 300, 40);
  options.sparsity = 0.75;
  options.noise = 0;
  const RowMatrix clean = collect(generate(world(), options).table);
  EXPECT_NEAR(clean.mean(), 40 * 0.25 * 0.25, 0.25);
  options.noise = 0.2;
  const RowMatrix noise = collect(generate(world(), options).table) - clean;
  EXPECT_NEAR(noise.norm() / 300, 0.2 / 2 * 0.2 * std::sqrt(2), 1e-3);
}

TEST(Generate, PlantedHasItsDegreeAndMixing) {
  GenerateOptions options = problem(Synthetic::Planted, 1000, 3);
  options.degree = 7;
  options.mixing = 0.2;
  const Generated graph = generate(world(), options);
  const RowMatrix M = collect(graph.table);
  const std::vector<Index> labels = world().concatenate(graph.labels);
  double across = 0;
  for (Index k = 0; k < M.size(); ++k)
    across += labels[k / 1000] != labels[k % 1000] ? M.data()[k] : 0;
  EXPECT_NEAR(M.sum() / 1000, 7, 0.2);
  EXPECT_NEAR(across / M.sum(), 0.2, 0.03);
  EXPECT_EQ(M.maxCoeff(), 1);
  EXPECT_EQ(M.trace(), 0);
}

TEST(Generate, RefusesWithTheCause) {
  GenerateOptions options = problem(Synthetic::Sgk, 10, 11);
  const auto attempt = [&] { generate(world(), options); };
  EXPECT_THAT(attempt, refuses_with("`rank` is 11"));
  options.rank = 2;
  options.noise = 1;
  EXPECT_THAT(attempt, refuses_with("`noise` applies only to ck"));
  options.problem = Synthetic::Ck;
  options.sparsity = std::nan("");
  EXPECT_THAT(attempt, refuses_with("`sparsity` is nan"));
}

}  // namespace
}  // namespace symnmf::testing
