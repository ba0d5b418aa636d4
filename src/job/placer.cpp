#include "symnmf/placer.hpp"

#include <fmt/core.h>

#include <cmath>
#include <map>

#include "host/resources.hpp"
#include "job/content.hpp"
#include "job/entries.hpp"
#include "kernels/threads.hpp"
#include "matrix/nonzeros.hpp"
#include "similarity/copies.hpp"
#include "similarity/new_rows.hpp"
#include "similarity/similarity_kinds.hpp"

namespace symnmf {

struct Placer::Content {
  BuildOptions options;
  Index columns = 0;
  std::map<decltype(RowHash::sums), Index> row_with_hash;
  FittedRows rows;
  SparseRowMatrix X;
  RowMatrix gram;  ///< XᵀX, over the rows that M has.
  std::vector<Index> labels;
};

namespace {

/// A missing value becomes `no_tie`.
Table rows_on_one_process(Dataset& dataset, Missing missing, double no_tie) {
  Dataset::Content& data = dataset.content();
  if (data.built || data.audience.comm().processes() > 1)
    throw InputError("rows are placed on one process, and before their dataset is built");
  if (missing == Missing::Refuse)
    refuse_missing(data.audience.comm(), data.table, data.first_missing, false, false);
  if (!data.first_missing.message.empty())
    transform_values(data.table,
                     [&](Index, Index, double x) { return std::isfinite(x) ? x : no_tie; });
  return std::move(data.table);
}

void check_fit(const BuildOptions& options, const RowScales& scales, Index n, Index labels,
               const Table& fitted) {
  const Preparation& steps = scales.preparation;
  const auto has = [](const std::vector<double>& values, Index count, bool is_needed) {
    return std::ssize(values) == (is_needed ? count : 0);
  };
  const Similarity kind = options.similarity;
  const Index d = fitted.columns;
  const bool has_widths = kind == Similarity::Gaussian || kind == Similarity::KnnGaussian ||
                          options.values == Values::Distance;
  const bool is_scaled = steps.kind == Prepare::Scale;
  const bool fits =
      n > 0 && labels == n && (fitted.rows() == n || (kind == Similarity::None && d == 0)) &&
      kind != Similarity::Auto && (!is_knn(kind) || options.neighbors > 0) &&
      has(scales.widths, n, has_widths) && has(scales.degrees, n, !scales.degrees.empty()) &&
      has(steps.lows, d, is_scaled) && has(steps.highs, d, is_scaled) &&
      has(steps.weights, d, is_scaled || steps.kind == Prepare::Words) &&
      has(steps.centre, d, options.pca > 0) && has(steps.axes, d * options.pca.value_or(0), true);
  if (!fits) throw InputError("the options, scales, X, labels and rows are not those of one fit");
}

double inverse_root(double degree) { return degree > 0 ? 1 / std::sqrt(degree) : 0; }

}  // namespace

Placer::Placer(const BuildOptions& options, RowScales scales, const SparseRowMatrix& X,
               std::vector<Index> labels, std::optional<Dataset> fitted) {
  Table table = fitted ? rows_on_one_process(*fitted, Missing::Zero, 0) : Table();
  check_fit(options, scales, X.rows(), std::ssize(labels), table);
  if (std::ranges::min(labels) < kNoLabel || std::ranges::max(labels) >= X.cols())
    throw InputError("the labels must be columns of X, or -1");
  BuildOptions used = options;
  used.threads = threads_to_use(Communicator(), options.threads);
  const ThreadLimit limit(used.threads);
  decltype(Content::row_with_hash) row_with_hash;
  for (Index i = 0; const RowHash& hash : hash_rows(table)) row_with_hash.emplace(hash.sums, i++);
  const Index columns = fitted ? table.columns : X.rows();
  FittedRows rows(used, std::move(scales), std::move(table));

  RowMatrix gram = RowMatrix::Zero(X.cols(), X.cols());
  for (std::int32_t i = 0; i < X.rows(); ++i) {
    if (skips_copies(used) && !std::ranges::binary_search(rows.kept(), i)) continue;
    for (SparseRowMatrix::InnerIterator a(X, i); a; ++a) {
      for (SparseRowMatrix::InnerIterator b(X, i); b; ++b)
        gram(a.col(), b.col()) += a.value() * b.value();
    }
  }
  content_ =
      std::make_shared<Content>(Content{used, columns, std::move(row_with_hash), std::move(rows), X,
                                        std::move(gram), std::move(labels)});
}

Placement Placer::place(Dataset rows) const {
  const Content& fit = *content_;
  const bool is_similarity = fit.options.values.value_or(Values::Similarity) == Values::Similarity;
  Table table = rows_on_one_process(rows, fit.options.missing, is_similarity ? 0 : HUGE_VAL);
  if (table.columns != fit.columns) {
    throw InputError(fmt::format("the new rows have {} columns, but the fitted ones {}",
                                 table.columns, fit.columns));
  }
  const ThreadLimit limit(fit.options.threads);
  const std::vector<RowHash> hashes = hash_rows(table);
  const Index count = table.rows();
  const RowScales& scales = fit.rows.scales();
  const bool are_neighbors = fit.options.for_clustering && is_knn(fit.options.similarity);
  RowMatrix products = RowMatrix::Zero(count, fit.X.cols());
  RowMatrix votes = RowMatrix::Zero(are_neighbors ? count : 0, fit.X.cols());
  std::vector<double> degrees(count, scales.shift);
  fit.rows.relate(std::move(table), [&](Index i, Index j, double entry) {
    degrees[i] += fit.options.normalize == Normalize::Regularized ? std::abs(entry) : entry;
    if (are_neighbors && fit.labels[j] >= 0) votes(i, fit.labels[j]) += entry;
    if (!scales.degrees.empty()) entry *= inverse_root(scales.degrees[j]);
    for (SparseRowMatrix::InnerIterator x(fit.X, j); x; ++x)
      products(i, x.col()) += entry * x.value();
  });
  for (Index i = 0; i < count && !scales.degrees.empty(); ++i)
    products.row(i) *= inverse_root(degrees[i]);

  Placement placed{place_rows(fit.gram, products), std::vector<Index>(count)};
  for (Index i = 0; i < count; ++i) {
    placed.labels[i] = peak_of(are_neighbors ? votes : placed.X, i).second;
    const auto equal = fit.row_with_hash.find(hashes[i].sums);
    if (equal == fit.row_with_hash.end()) continue;
    placed.X.row(i) = fit.X.row(equal->second);
    placed.labels[i] = fit.labels[equal->second];
  }
  return placed;
}

}  // namespace symnmf
