#include "similarity/values.hpp"

#include <fmt/core.h>

#include <cmath>
#include <numeric>

#include "matrix/nonzeros.hpp"
#include "similarity/graphs.hpp"
#include "symnmf/eigen.hpp"

namespace symnmf {
namespace {

/// Calls `visit(j, value)` for the known entries of own row i that are off the diagonal, with the
/// zeros of a dense row.
template <class Visit>
void for_each_listed(const Table& M, Index first_row, Index i, const Visit& visit) {
  const auto unless_own = [&](Index j, double value) {
    if (j != first_row + i && !std::isnan(value)) visit(j, value);
  };
  if (!M.is_dense()) return for_each_nonzero(M, i, unless_own);
  for (Index j = 0; j < M.columns; ++j) unless_own(j, M.dense().get(i, j));
}

void refuse_negative(const Communicator& comm, const Table& M, const char* kind) {
  const Index first = M.partition.begin(comm.process());
  comm.agree([&] {
    for (Index i = 0; i < local_rows(M); ++i) {
      for_each_listed(M, first, i, [&](Index j, double value) {
        constexpr double kRounding = 1e-7;  // As in 1 − cos.
        if (value >= -kRounding) return;
        throw InputError(
            fmt::format("with `values={}` no entry may be negative, but entry ({}, {}) is {:g}, "
                        "counting from 1",
                        kind, first + i + 1, j + 1, value));
      });
    }
  });
}

/// The entries among a few rows that are evenly spaced, on every process.
RowMatrix sample_of(const Communicator& comm, const Table& M) {
  constexpr Index kRowsLookedAt = 40;
  const Index size = std::min(kRowsLookedAt, M.rows());
  const auto row_of = [&](Index k) { return k * M.rows() / size; };
  RowMatrix sample = RowMatrix::Zero(size, size);
  for (Index k = 0; k < size; ++k) {
    const Index i = row_of(k) - M.partition.begin(comm.process());
    if (i < 0 || i >= local_rows(M)) continue;
    for_each_nonzero(M, i, [&](Index j, double value) {
      const Index l = (j * size + M.rows() - 1) / M.rows();
      if (l < size && row_of(l) == j && std::isfinite(value)) sample(k, l) = value;
    });
  }
  comm.sum(std::span(sample.data(), sample.size()));
  return sample;
}

/// Among distances, the rows that differ most have the largest entry between them; among
/// similarities, the smallest.
bool grows_with_difference(const RowMatrix& sample) {
  const Index size = sample.rows();
  const Index pairs = size * (size - 1) / 2;
  Eigen::VectorXd entries(pairs), differences(pairs);
  for (Index i = 0, k = 0; i < size; ++i) {
    for (Index j = 0; j < i; ++j, ++k) {
      double squares = 0;
      for (Index l = 0; l < size; ++l)
        squares += l == i || l == j ? 0 : std::pow(sample(i, l) - sample(j, l), 2);
      entries[k] = sample(i, j);
      differences[k] = std::sqrt(squares);
    }
  }
  entries.array() -= entries.mean();
  differences.array() -= differences.mean();
  const double correlation = entries.dot(differences) / (entries.norm() * differences.norm());
  // Chance gives about 1/√pairs.
  return correlation > std::max(0.3, 4 / std::sqrt(static_cast<double>(pairs)));
}

/// Whether the entries of a sparse M lie in (0, 10], and half of them far below the largest.
bool spans_decades(const Communicator& comm, const Table& M) {
  if (M.is_dense()) return false;
  const std::vector<double>& values = M.sparse().values;
  double largest = 0;
  for (const double value : values) largest = std::max(largest, value < 0 ? HUGE_VAL : value);
  largest = comm.max(largest);
  if (largest > 10) return false;
  const double tiny = 1e-5 * std::min(largest, 1.0);
  const Index count = std::ranges::count_if(values, [&](double value) { return value < tiny; });
  return comm.sum(2 * count - std::ssize(values)) > 0;
}

}  // namespace

std::vector<double> weigh_distances(const Communicator& comm, Table& M) {
  refuse_negative(comm, M, "distance");
  const Index first = M.partition.begin(comm.process());
  std::vector<double> widths(M.rows(), 1), row;
  for (Index i = 0; i < local_rows(M); ++i) {
    row.clear();
    double least = HUGE_VAL;  // Above 0.
    for_each_listed(M, first, i, [&](Index, double distance) {
      row.push_back(distance);
      if (distance > kListedZero) least = std::min(least, distance);
    });
    if (least == HUGE_VAL) continue;
    const auto kth = row.begin() + std::min(kScaleNeighbor, std::ssize(row)) - 1;
    std::ranges::nth_element(row, kth);
    widths[first + i] = std::max(*kth, least);
  }
  comm.allgather_rows(widths.data(), M.partition);
  transform_values(M, [&](Index i, Index j, double d) {
    return j == first + i ? 0 : std::exp(-(d / widths[first + i]) * (d / widths[j]));
  });
  return widths;
}

void weigh_p_values(const Communicator& comm, Table& M) {
  refuse_negative(comm, M, "p-value");
  const Index first = M.partition.begin(comm.process());
  double least = 1;
  for (Index i = 0; i < local_rows(M); ++i) {
    for_each_listed(M, first, i, [&](Index, double p) {
      if (p > kListedZero) least = std::min(least, p);
    });
  }
  const double most = 1 - std::log10(comm.min(least));
  transform_values(M, [&](Index i, Index j, double p) {
    return j == first + i || p >= 1 ? 0 : p <= kListedZero ? most : -std::log10(p);
  });
}

std::string doubt_about_values(const Communicator& comm, const Table& M) {
  const RowMatrix sample = sample_of(comm, M);
  const Index size = sample.rows();
  const bool is_full =
      sample.minCoeff() >= 0 && 10 * (sample.array() > 0).count() >= 7 * size * (size - 1);
  const bool grows = size > 4 && is_full &&
                     sample.diagonal().maxCoeff() <= 1e-6 * sample.maxCoeff() &&
                     grows_with_difference(sample);
  const bool has_tiny =
      sample.maxCoeff() <= 1 && 20 * (sample.array() < 1e-3).count() > size * (size + 20);
  const bool are_p_values = grows ? has_tiny : spans_decades(comm, M);
  if (!grows && !are_p_values) return "";
  return fmt::format(
      "the entries were taken for similarities, but look like {}, of which the smallest count "
      "most; "
      "pass `values={}` if they are, or `values=similarity` if not",
      are_p_values ? "p-values or E-values" : "distances", are_p_values ? "p-value" : "distance");
}

}  // namespace symnmf
