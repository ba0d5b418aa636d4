#include "similarity/new_rows.hpp"

#include <cmath>
#include <numeric>

#include "matrix/nonzeros.hpp"
#include "matrix/redistribute.hpp"
#include "matrix/storage_choice.hpp"
#include "similarity/copies.hpp"
#include "similarity/distances.hpp"
#include "similarity/neighbors.hpp"
#include "similarity/prepare/preparation.hpp"
#include "similarity/prepare/principal_axes.hpp"
#include "similarity/sample_graph.hpp"
#include "similarity/similarity_kinds.hpp"

namespace symnmf {
namespace {

Table in_form(const Communicator& comm, Table table, bool is_dense) {
  return is_dense ? to_dense(comm, std::move(table), Precision::Double)
                  : to_sparse(comm, std::move(table));
}

double width_of(std::span<const Neighbor> nearest) {
  return std::sqrt(nearest[std::min(kScaleNeighbor, std::ssize(nearest)) - 1].distance);
}

}  // namespace

FittedRows::FittedRows(const BuildOptions& used, RowScales scales, Table samples)
    : used_(used), scales_(std::move(scales)) {
  if (used.similarity == Similarity::None) return;
  features_ = features_of(std::move(samples));
  const bool is_dense = is_correlation(used.similarity) || !suits_sparse(comm_, features_);
  features_ = in_form(comm_, std::move(features_), is_dense);
  kept_.resize(features_.rows());
  std::iota(kept_.begin(), kept_.end(), 0);
  if (!skips_copies(used)) return;
  kept_ = first_of_their_kind(first_copies(comm_, hash_rows(features_)), 0);
  features_ = select_rows(comm_, features_, kept_);
}

Table FittedRows::features_of(Table rows) const {
  const Preparation& fitted = scales_.preparation;
  // Clipping may move a zero, unless it was fitted to a sparse table.
  const auto is_positive = [](double x) { return x > 0; };
  const auto is_negative = [](double x) { return x < 0; };
  if (std::ranges::any_of(fitted.lows, is_positive) ||
      std::ranges::any_of(fitted.highs, is_negative))
    rows = in_form(comm_, std::move(rows), true);
  rows = rescale(comm_, std::move(rows), fitted);
  if (!fitted.axes.empty()) rows = project_on_axes(comm_, rows, fitted);
  standardise_rows(comm_, rows, used_.similarity);
  return rows;
}

void FittedRows::relate(Table rows, const Visit& visit) const {
  if (used_.similarity == Similarity::None) return weigh_given(rows, visit);
  rows = in_form(comm_, features_of(std::move(rows)), features_.is_dense());
  is_knn(used_.similarity) ? weigh_neighbors(rows, visit) : weigh_all_pairs(rows, visit);
}

/// A row among its own copies borrows the other's width.
double FittedRows::gaussian(double squared_distance, double own_width, Index j) const {
  const double width = scales_.widths[j];
  return std::exp(-squared_distance / ((own_width > 0 ? own_width : width) * width));
}

void FittedRows::weigh_given(const Table& rows, const Visit& visit) const {
  const Values values = used_.values.value_or(Values::Similarity);
  if (values != Values::Similarity && !rows.is_dense())
    throw InputError("new rows must be dense where `values` are distances or p-values");
  std::vector<double> row(rows.columns);
  std::vector<double> sorted;
  for (Index i = 0; i < rows.rows(); ++i) {
    if (values == Values::Similarity) {
      for_each_nonzero(rows, i, [&](Index j, double entry) { visit(i, j, entry); });
      continue;
    }
    rows.dense().read(i, 0, row);
    std::ranges::sort(sorted = row);
    std::erase(sorted, HUGE_VAL);  // Missing.
    if (sorted.empty()) continue;
    const double width = sorted[std::min<Index>(kScaleNeighbor, std::ssize(sorted)) - 1];
    const auto positive = std::ranges::upper_bound(sorted, 0);
    const double least = positive == sorted.end() ? 0.1 : std::min(*positive, 1.0) / 10;
    for (Index j = 0; j < rows.columns; ++j) {
      if (row[j] == HUGE_VAL) continue;
      visit(i, j,
            values == Values::Distance ? gaussian(row[j] * row[j], width, j)
                                       : -std::log10(std::clamp(row[j], least, 1.0)));
    }
  }
}

void FittedRows::weigh_neighbors(const Table& rows, const Visit& visit) const {
  const bool is_cosine = used_.similarity == Similarity::KnnCosine;
  const Index count = std::min(used_.neighbors.value(), features_.rows());
  const Neighbors found =
      nearest_among(comm_, rows, features_, is_cosine ? Metric::Cosine : Metric::Euclidean,
                    std::min(std::max(count, kScaleNeighbor), features_.rows()), {used_.threads});
  for (Index i = 0; i < rows.rows(); ++i) {
    for (const auto& [distance, k] : found.of(i).first(count)) {
      // However far out a row lies, it has nearest neighbours.
      constexpr double kLeastWeight = 1e-30;
      visit(i, kept_[k],
            is_cosine
                ? -distance
                : std::max(gaussian(distance, width_of(found.of(i)), kept_[k]), kLeastWeight));
    }
  }
}

void FittedRows::weigh_all_pairs(const Table& rows, const Visit& visit) const {
  const Pass pass{used_.threads};
  const bool is_gaussian = used_.similarity == Similarity::Gaussian;
  const Neighbors nearest = is_gaussian
                                ? nearest_among(comm_, rows, features_, Metric::Euclidean,
                                                std::min(kScaleNeighbor, features_.rows()), pass)
                                : Neighbors();
  for_each_chunk(comm_, features_, pass, ChunkOrder::Ascending, [&](const Chunk& chunk) {
    for_each_dots(rows, chunk, Partners::All, pass.threads, [&](const Dots& dots) {
      for (Index j = 0; j < chunk.rows(); ++j) {
        double entry = dots.values[j];
        if (used_.similarity == Similarity::AbsCorrelation) entry = std::abs(entry);
        if (is_gaussian) {
          entry = gaussian(squared_distance(rows, dots.row, chunk.table, j),
                           width_of(nearest.of(dots.row)), chunk.first + j);
        }
        visit(dots.row, chunk.first + j, entry);
      }
    });
  });
}

}  // namespace symnmf
