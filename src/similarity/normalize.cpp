#include "similarity/normalize.hpp"

#include <fmt/core.h>

#include <cmath>

#include "matrix/nonzeros.hpp"

namespace symnmf {
namespace {

double largest_in_row(const Table& table, Index i) {
  double largest = 0;
  for_each_nonzero(table, i,
                   [&](Index, double value) { largest = std::max(largest, std::abs(value)); });
  return largest;
}

[[noreturn]] void refuse_degree(Index row, double degree) {
  throw InputError(fmt::format(
      "`normalize=ncut` needs positive row sums, but row {} of M (counting from 1) sums to {:g}; "
      "use `normalize=none`{}",
      row + 1, degree, std::isfinite(degree) ? ", or a similarity with no negative values" : ""));
}

}  // namespace

std::vector<double> column_sums(const Communicator& comm, const Table& A) {
  std::vector<double> sums;
  comm.agree([&] { sums.assign(A.columns, 0); });
  for (Index i = 0; i < local_rows(A); ++i) {
    for_each_nonzero(A, i, [&](Index j, double value) { sums[j] += value; });
  }
  comm.sum(std::span(sums));
  return sums;
}

double largest_magnitude(const Communicator& comm, const Table& table) {
  double largest = 0;
  for (Index i = 0; i < local_rows(table); ++i)
    largest = std::max(largest, largest_in_row(table, i));
  return comm.max(largest);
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

std::vector<double> normalize_ncut(const Communicator& comm, Table& table, bool factored) {
  const Index first = table.partition.begin(comm.process());
  const std::vector<double> weights = factored ? column_sums(comm, table) : std::vector<double>();
  std::vector<double> scales;
  std::vector<double> degrees;
  comm.agree([&] {
    scales.assign(table.rows(), 0);
    for (Index i = 0; i < local_rows(table); ++i) {
      double degree = 0;
      for_each_nonzero(table, i, [&](Index j, double value) {
        degree += factored ? value * weights[j] : value;
      });
      degrees.push_back(degree);
      if (degree > 0 && std::isfinite(degree)) {
        scales[first + i] = 1 / std::sqrt(degree);
      } else if (count_nonzeros(table, i) > 0) {
        refuse_degree(first + i, degree);
      }
    }
  });
  if (factored) {
    transform_values(table,
                     [&](Index i, Index, double value) { return value * scales[first + i]; });
    return comm.concatenate_on_root(degrees);
  }
  comm.allgather_rows(scales.data(), table.partition);
  // The same order of factors for (i, j) and (j, i) keeps M exactly symmetric.
  transform_values(table, [&](Index i, Index j, double value) {
    return value * std::max(scales[first + i], scales[j]) * std::min(scales[first + i], scales[j]);
  });
  return comm.concatenate_on_root(degrees);
}

}  // namespace symnmf
