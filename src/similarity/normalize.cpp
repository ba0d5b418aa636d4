#include "similarity/normalize.hpp"

#include <fmt/core.h>

#include <cmath>
#include <numeric>

#include "graph/requests.hpp"
#include "kernels/threads.hpp"
#include "matrix/ghosts.hpp"
#include "matrix/nonzeros.hpp"

namespace symnmf {
namespace {

double largest_in_row(const Table& table, Index i) {
  double largest = 0;
  for_each_stored(table, i,
                  [&](Index, double value) { largest = std::max(largest, std::abs(value)); });
  return largest;
}

[[noreturn]] void refuse_degree(Index row, double degree, bool regularizes) {
  throw InputError(fmt::format(
      "`normalize={}` needs positive row sums, but row {} of M (counting from 1) sums to {:g}; use "
      "`normalize=none`{}",
      regularizes ? "regularized" : "ncut", row + 1, degree,
      !std::isfinite(degree) ? ""
      : regularizes          ? ", or `storage=dense`"
                    : ", `normalize=regularized`, or a similarity with no negative values"));
}

/// The magnitudes of AAᵀ can't be summed without forming it, so it gets its plain sums. A missing
/// entry counts as the mean of its row.
std::vector<double> row_sums(const Communicator& comm, const Table& table, bool factored,
                             bool of_magnitudes) {
  const std::vector<double> weights = factored ? column_sums(comm, table) : std::vector<double>();
  std::vector<double> sums(local_rows(table));
  for (Index i = 0; i < local_rows(table); ++i) {
    double missing = 0;
    for_each_nonzero(table, i, [&](Index j, double value) {
      if (std::isnan(value)) return void(++missing);
      sums[i] += factored ? value * weights[j] : of_magnitudes ? std::abs(value) : value;
    });
    sums[i] /= 1 - missing / static_cast<double>(table.columns);
  }
  return sums;
}

void scale_both_sides(const Communicator& comm, Table& table, std::vector<double> scales) {
  const Partition& rows = table.partition;
  const auto scale = [&](Index first, const auto& slot_of) {
    // The same order of factors for (i, j) and (j, i) keeps M exactly symmetric.
    transform_values(table, [&](Index i, Index j, double value) {
      const double a = scales[first + i], b = scales[slot_of(static_cast<std::int32_t>(j))];
      return value * std::max(a, b) * std::min(a, b);
    });
  };
  if (table.is_dense() || comm.processes() == 1) {
    scales = comm.concatenate(scales);
    return scale(rows.begin(comm.process()), std::identity());
  }
  const GhostNumbers numbers(table.sparse().indices, rows.begin(comm.process()),
                             rows.end(comm.process()), rows.rows());
  scales = Requests(comm, rows, numbers.ghosts()).append_to(scales);
  scale(0, [&](std::int32_t j) { return numbers.slot_of(j); });
}

constexpr double kTau = 0.1;

double spread_of(const Communicator& comm, const std::vector<double>& degrees, double mean,
                 double n) {
  double squares = 0;
  for (const double degree : degrees) squares += mean > 0 ? std::pow(degree / mean - 1, 2) : 0;
  return comm.sum(squares) / n;
}

}  // namespace

double regularization_for(double spread) {
  constexpr double kWidestSpread = 3;
  return std::round(1000 * kTau * std::min(kWidestSpread, spread)) / 1000;
}

std::vector<double> column_sums(const Communicator& comm, const Table& A) {
  std::vector<double> sums;
  comm.agree([&] { sums.assign(A.columns, 0); });
  for (Index i = 0; i < local_rows(A); ++i) {
    for_each_stored(A, i, [&](Index j, double value) { sums[j] += value; });
  }
  comm.sum(std::span(sums));
  return sums;
}

double largest_magnitude(const Communicator& comm, const Table& table) {
  const ThreadRuns runs(local_rows(table), row_cost(table));
  std::vector<double> of_runs(runs.size() + 1);
  runs.for_each([&](int run, Index begin, Index end) {
    double largest = 0;
    for (Index i = begin; i < end; ++i) largest = std::max(largest, largest_in_row(table, i));
    of_runs[run] = largest;
  });
  return comm.max(std::ranges::max(of_runs));
}

int bring_into_range(const Communicator& comm, Table& A) {
  const double largest = largest_magnitude(comm, A);
  if (largest == 0 || (largest > 1e-50 && largest < 1e50)) return 0;
  const int exponent = std::ilogb(largest);
  transform_values(A, [&](Index, Index, double value) { return std::ldexp(value, -exponent); });
  return exponent;
}

void centre_rows(Table& A) {
  const auto count = static_cast<double>(A.columns);
  A.dense().visit([&]<class T>(T* data) {
    for (Index i = 0; i < local_rows(A); ++i) {
      const std::span row(data + i * A.columns, A.columns);
      // Scaled down, so that no difference overflows, which changes no correlation.
      const double origin = row[0] / 2;
      double mean = 0;
      for (const T x : row) mean += (x / 2 - origin) / count;
      for (T& x : row) x = static_cast<T>((x / 2 - origin) / 2 - mean / 2);
    }
  });
}

Index normalize_rows(const Communicator& comm, Table& A) {
  // A length is held as unit × length-in-units, since its square may be out of range. A unit that
  // is a power of two costs no rounding.
  std::vector<double> units(local_rows(A), 1);
  std::vector<double> lengths(local_rows(A), 1);
  Index zero_rows = 0;
  for (Index i = 0; i < local_rows(A); ++i) {
    const double largest = largest_in_row(A, i);
    if (largest == 0) {
      ++zero_rows;
      continue;
    }
    units[i] = std::ldexp(1.0, std::ilogb(largest));
    double sum = 0;
    for_each_nonzero(A, i, [&](Index, double value) { sum += std::pow(value / units[i], 2); });
    lengths[i] = std::sqrt(sum);
  }
  transform_values(A, [&](Index i, Index, double value) { return value / units[i] / lengths[i]; });
  return comm.sum(zero_rows);
}

void normalize(const Communicator& comm, Table& table, bool factored, BuildOptions& options,
               RowScales& used) {
  if (options.normalize == Normalize::None) return;
  const bool regularizes = options.normalize == Normalize::Regularized;
  std::vector<double> degrees = row_sums(comm, table, factored, regularizes);
  if (regularizes) {
    const auto n = static_cast<double>(table.rows());
    const double mean = comm.sum(std::reduce(degrees.begin(), degrees.end())) / n;
    if (!options.regularization)
      options.regularization =
          options.for_clustering ? regularization_for(spread_of(comm, degrees, mean, n)) : kTau;
    used.shift = *options.regularization * mean;
  }
  const Index first = table.partition.begin(comm.process());
  std::vector<double> scales;
  comm.agree([&] {
    scales.assign(local_rows(table), 0);
    for (Index i = 0; i < local_rows(table); ++i) {
      const double degree = degrees[i] += used.shift;
      if (degree > 0 && std::isfinite(degree)) {
        scales[i] = 1 / std::sqrt(degree);
      } else if (largest_in_row(table, i) > 0) {
        refuse_degree(first + i, degree, regularizes);
      }
    }
  });
  used.degrees = std::move(degrees);
  if (!factored) return comm.together([&] { scale_both_sides(comm, table, std::move(scales)); });
  transform_values(table, [&](Index i, Index, double value) { return value * scales[i]; });
}

}  // namespace symnmf
