#include "similarity/sample_graph.hpp"

#include <fmt/core.h>

#include "comm/route.hpp"
#include "matrix/nonzeros.hpp"
#include "matrix/redistribute.hpp"
#include "matrix/storage_choice.hpp"
#include "similarity/copies.hpp"
#include "similarity/neighbors.hpp"
#include "similarity/normalize.hpp"
#include "similarity/prepare/preparation.hpp"
#include "similarity/prepare/principal_axes.hpp"
#include "similarity/prepare/table_kind.hpp"
#include "similarity/similarity_kinds.hpp"
#include "symnmf/text.hpp"

namespace symnmf {
namespace {

/// Enough to tell which features mark each of the larger clusters.
constexpr Index kRowsForMarkers = 10'000;

Table in_suitable_form(const Communicator& comm, Table A) {
  const Precision precision = A.is_dense() ? A.dense().precision() : Precision::Double;
  return suits_sparse(comm, A) ? to_sparse(comm, std::move(A))
                               : to_dense(comm, std::move(A), precision);
}

Index resolve_neighbors(std::optional<Index> chosen, Index n, Index distinct) {
  if (chosen && (*chosen < 1 || *chosen >= n)) {
    throw InputError(
        fmt::format("`neighbors` is {}, but must be from 1 to {}, the number of other samples",
                    *chosen, n - 1));
  }
  const auto log2_plus_1 = static_cast<Index>(std::bit_width(static_cast<std::uint64_t>(distinct)));
  return std::min(chosen.value_or(log2_plus_1), distinct - 1);
}

NeighborSearch choose_search(const Table& A, BuiltMatrix& built) {
  // Below this, the exact search takes seconds.
  constexpr Index kManySamples = 30'000;
  const bool is_slow = A.is_dense() && A.rows() >= kManySamples && !suits_tree(A);
  const NeighborSearch search = built.options.neighbor_search.value_or(
      built.options.for_clustering && is_slow ? NeighborSearch::Approximate
                                              : NeighborSearch::Exact);
  if (search == NeighborSearch::Exact || A.is_dense()) return search;
  built.warnings.emplace_back(
      "`neighbor_search=approximate` is for dense samples; these are sparse, so the exact search "
      "is "
      "used");
  return NeighborSearch::Exact;
}

SimilarityGraph join_nearest(const Communicator& comm, Table& A, BuiltMatrix& built, Index n,
                             const Pass& pass) {
  BuildOptions& options = built.options;
  const Index count = options.neighbors.emplace(resolve_neighbors(options.neighbors, n, A.rows()));
  const NeighborSearch search = options.neighbor_search.emplace(choose_search(A, built));
  return options.similarity == Similarity::KnnCosine
             ? knn_cosine_graph(comm, A, count, search, pass)
             : knn_gaussian_graph(comm, A, count, search, pass);
}

/// Turns the graph of the `kept` own rows into one of all rows. A row's copies get no edges, but
/// give it a loop that weighs as much as they would as its neighbours.
void put_back_copies(const Communicator& comm, const SampleSpace& space,
                     const std::vector<std::int32_t>& kept, const Partition& blocks,
                     Index neighbors, SimilarityGraph& graph) {
  std::vector<std::int32_t> ids = kept;
  const Index first = blocks.begin(comm.process());
  for (std::int32_t& id : ids) id += static_cast<std::int32_t>(first);
  ids = comm.concatenate(ids);
  const SparseRows& few = graph.table.sparse();
  Table all = allocate_sparse(comm, blocks, blocks.rows(), few.starts.back() + few.rows());
  SparseRows& rows = all.sparse();
  std::vector<double> spacing(blocks.count(comm.process()));
  for (Index i = 0, k = 0; i < std::ssize(spacing); ++i, rows.end_row()) {
    if (space.first_copy[i] != first + i) continue;
    auto loop = static_cast<double>(std::min<Index>(space.copies[i], neighbors));
    for_each_nonzero(graph.table, k, [&](Index j, double weight) {
      if (ids[j] > first + i) rows.append(first + i, std::exchange(loop, 0));
      rows.append(ids[j], weight);
    });
    rows.append(first + i, loop);
    spacing[i] = graph.spacing[k++];
  }
  graph.table = std::move(all);
  graph.spacing = std::move(spacing);
  std::vector<double> widths(graph.widths.empty() ? 0 : blocks.rows());
  for (std::size_t k = 0; k < graph.widths.size(); ++k) widths[ids[k]] = graph.widths[k];
  graph.widths = std::move(widths);
}

Table few_dense_columns(const Communicator& comm, Table A, bool are_directions) {
  if (A.is_dense() || A.columns <= kWideTable) A = to_dense(comm, std::move(A), Precision::Double);
  if (A.columns > kWideTable) {
    Preparation reduction;
    find_principal_axes(comm, A, kWideTable, false, reduction);
    A = project_on_axes(comm, A, reduction);
    if (are_directions) normalize_rows(comm, A);
  }
  bring_into_range(comm, A);
  return A;
}

}  // namespace

Index standardise_rows(const Communicator& comm, Table& A, Similarity similarity) {
  if (is_correlation(similarity)) {
    A = to_dense(comm, std::move(A), Precision::Double);
    centre_rows(A);
  }
  const bool is_cosine = similarity == Similarity::Cosine || similarity == Similarity::KnnCosine;
  return is_cosine || is_correlation(similarity) ? normalize_rows(comm, A) : 0;
}

void make_features(const Communicator& comm, BuiltMatrix& built, const Partition& blocks,
                   bool draws_marker_rows) {
  BuildOptions& options = built.options;
  Table& A = built.table;
  Preparation& fitted = built.scales.preparation;
  // Their values choose the samples' form, so that M doesn't depend on the file's format.
  A = repartition(comm, in_suitable_form(comm, std::move(A)), blocks);
  if (options.prepare || options.pca) {
    fitted = fit_preparation(comm, A, options);
    if (prepares(options)) A = rescale(comm, std::move(A), fitted);
  } else if (const std::string doubt = doubt_about_samples(comm, A); !doubt.empty()) {
    built.warnings.push_back(doubt);
  }
  const bool has_space = options.for_clustering && is_knn(options.similarity);
  if (has_space) built.space.emplace();
  if (built.space && draws_marker_rows) {
    std::vector<std::int32_t>& rows = built.space->drawn_rows;
    rows = draw_rows(comm, blocks, kRowsForMarkers);
    built.space->drawn = select_rows(comm, A, rows);
    for (std::int32_t& row : rows) row += static_cast<std::int32_t>(blocks.begin(comm.process()));
  }
  if (const Index count = options.pca.value_or(0); count > 0) {
    // Otherwise a few components, such as the lighting of images, would choose the neighbours.
    const bool evens_out = has_space && options.prepare != Prepare::Counts;
    find_principal_axes(comm, A, count, evens_out, fitted);
    A = project_on_axes(comm, A, fitted);
  } else if (prepares(options)) {
    A = in_suitable_form(comm, std::move(A));
  }
  if (options.similarity == Similarity::Auto) {
    // Sparse samples are counts, such as a document's words, whose length says little.
    const bool has_directions =
        A.columns > 1 && (!A.is_dense() || options.prepare == Prepare::Words);
    options.similarity = has_directions ? Similarity::KnnCosine : Similarity::KnnGaussian;
  }
  if (const Index zero = standardise_rows(comm, A, options.similarity); zero > 0) {
    built.warnings.push_back(fmt::format("{} {}", counted_are(zero, "sample"),
                                         is_correlation(options.similarity)
                                             ? "constant, and so correlated with nothing"
                                             : "all zero, and so similar to nothing"));
  }
}

SimilarityGraph neighbor_graph(const Communicator& comm, BuiltMatrix& built, const Pass& pass) {
  Table A = std::exchange(built.table, {});
  const Index n = A.rows();
  if (!built.space) return join_nearest(comm, A, built, n, pass);

  SampleSpace& space = *built.space;
  space.first_copy = first_copies(comm, hash_rows(A));
  space.copies = count_copies(comm, A.partition, space.first_copy);
  const std::vector<std::int32_t> kept =
      first_of_their_kind(space.first_copy, A.partition.begin(comm.process()));
  space.distinct = comm.sum(Index{std::ssize(kept)});
  space.skips_copies = skips_copies(built.options) && space.distinct < n;
  if (space.distinct == 1 && space.skips_copies) {
    throw InputError(fmt::format("all {} samples are equal{}, so there is nothing to cluster", n,
                                 prepares(built.options) ? " once they are prepared" : ""));
  }
  SimilarityGraph graph;
  if (space.skips_copies) {
    Table distinct = select_rows(comm, A, kept);
    graph = join_nearest(comm, distinct, built, n, pass);
    put_back_copies(comm, space, kept, A.partition, built.options.neighbors.value(), graph);
  } else {
    graph = join_nearest(comm, A, built, n, pass);
  }
  space.spacing = std::move(graph.spacing);
  space.dimension = graph.dimension;
  space.points =
      few_dense_columns(comm, std::move(A), built.options.similarity == Similarity::KnnCosine);
  return graph;
}

void repartition(const Communicator& comm, SampleSpace& space, const Partition& blocks) {
  std::vector<std::int32_t> rows(blocks.count(comm.process()));
  std::iota(rows.begin(), rows.end(), blocks.begin(comm.process()));
  space.fetch_lists(comm, space.points.partition, rows);
  space.points = repartition(comm, std::move(space.points), blocks);
}

}  // namespace symnmf
