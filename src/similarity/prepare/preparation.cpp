#include "similarity/prepare/preparation.hpp"

#include <fmt/core.h>

#include <cmath>

#include "matrix/nonzeros.hpp"
#include "matrix/redistribute.hpp"
#include "similarity/normalize.hpp"
#include "similarity/prepare/table_kind.hpp"
#include "symnmf/names.hpp"
#include "symnmf/text.hpp"

namespace symnmf {
namespace {

/// Few rows show only a few components above their noise.
constexpr Index kRowsForEachComponent = 8;
constexpr Index kFewestComponents = 12;

void require_counts(const Communicator& comm, const Table& A, Prepare kind) {
  comm.agree([&] {
    for (Index i = 0; i < local_rows(A); ++i) {
      for_each_nonzero(A, i, [&](Index j, double value) {
        if (value > 0) return;
        throw InputError(fmt::format(
            "`prepare={}` is for counts, but entry ({}, {}) is {:g}, counting from 1; use "
            "`prepare=none` for values that are prepared already",
            name_of(kPreparations, kind), A.partition.begin(comm.process()) + i + 1, j + 1, value));
      });
    }
  });
}

double row_total(const Table& A, Index i) {
  double total = 0;
  for_each_nonzero(A, i, [&](Index, double count) { total += count; });
  return total;
}

/// Of the rows that aren't empty.
double median_total(const Communicator& comm, const Table& A) {
  constexpr Index kRows = 4096;
  std::vector<double> totals;
  for (const Index i : draw_rows(comm, A.partition, kRows)) totals.push_back(row_total(A, i));
  std::erase(totals, 0);
  totals = comm.concatenate(totals);
  std::ranges::sort(totals);
  return totals.empty() ? 1 : totals[totals.size() / 2];
}

/// log(1 + n/m), for a word that m of the n documents have.
std::vector<double> rarity_of_words(const Communicator& comm, const Table& A) {
  std::vector<double> weights(A.columns);
  for (Index i = 0; i < local_rows(A); ++i)
    for_each_nonzero(A, i, [&](Index j, double) { ++weights[j]; });
  comm.sum(weights);
  for (double& weight : weights)
    weight = std::log1p(static_cast<double>(A.rows()) / std::max(weight, 1.0));
  return weights;
}

}  // namespace

Preparation fit_preparation(const Communicator& comm, const Table& A, BuildOptions& options) {
  Preparation fitted{.kind = options.prepare.value_or(Prepare::None)};
  bool reduces = fitted.kind == Prepare::Scale || fitted.kind == Prepare::Counts;
  if (fitted.kind == Prepare::Auto) {
    const TableKind kind = kind_of_table(comm, A);
    fitted.kind = kind.suits;
    reduces = !kind.has_short_rows;
  }
  const Index usual = std::clamp(A.rows() / kRowsForEachComponent, kFewestComponents, kWideTable);
  options.prepare = fitted.kind;
  options.pca =
      std::min(options.pca.value_or(reduces && A.columns > kWideTable ? usual : 0), A.columns);
  if (fitted.kind == Prepare::Scale) find_ranges(comm, A, fitted);
  if (fitted.kind == Prepare::Counts) fitted.depth = median_total(comm, A);
  if (fitted.kind == Prepare::Words) fitted.weights = rarity_of_words(comm, A);
  return fitted;
}

Table rescale(const Communicator& comm, Table A, const Preparation& fitted) {
  const bool has_counts = fitted.kind == Prepare::Counts || fitted.kind == Prepare::Words;
  if (has_counts) require_counts(comm, A, fitted.kind);
  if (A.is_dense()) A = to_dense(comm, std::move(A), Precision::Double);
  if (fitted.kind == Prepare::Scale) {
    transform_values(A, [&](Index, Index j, double value) {
      return std::clamp(value, fitted.lows[j], fitted.highs[j]) * fitted.weights[j];
    });
  } else if (fitted.kind == Prepare::Counts) {
    std::vector<double> totals(local_rows(A));
    for (Index i = 0; i < local_rows(A); ++i) totals[i] = row_total(A, i);
    transform_values(A, [&](Index i, Index, double count) {
      return count > 0 ? std::log1p(count / totals[i] * fitted.depth) : 0;
    });
  } else if (fitted.kind == Prepare::Words) {
    transform_values(
        A, [&](Index, Index j, double count) { return std::log1p(count) * fitted.weights[j]; });
    normalize_rows(comm, A);
  }
  return A;
}

std::string doubt_about_samples(const Communicator& comm, const Table& A) {
  const Prepare kind = kind_of_table(comm, A).suits;
  if (kind == Prepare::None) return "";
  return fmt::format(
      "the samples were taken as they are, but {}; pass `prepare={}` to mend that, or "
      "`prepare=none` if it is meant",
      kind == Prepare::Scale
          ? "their columns seem to be in different units, so the widest dominate the distances"
      : kind == Prepare::Counts
          ? "they look like raw counts, so the rows' totals and the largest counts dominate the "
            "distances"
          : "they look like raw counts of words, so the commonest words dominate the distances",
      name_of(kPreparations, kind));
}

std::string describe_preparation(const BuildOptions& used) {
  std::vector<std::string> steps;
  if (used.prepare == Prepare::Scale) steps = {"a common range for all columns"};
  if (used.prepare == Prepare::Counts) steps = {"equal totals", "logarithms of the counts"};
  if (used.prepare == Prepare::Words) steps = {"tf-idf weights", "unit lengths"};
  if (used.pca > 0) steps.push_back(counted(used.pca.value_or(0), "principal component"));
  if (steps.empty()) return "";
  return fmt::format("Prepared the samples with {}; `{}` takes them as they are",
                     listed(steps, "and"),
                     used.prepare == Prepare::None ? "pca=0" : "prepare=none");
}

}  // namespace symnmf
