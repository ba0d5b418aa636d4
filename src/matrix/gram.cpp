#include "matrix/gram.hpp"

#include <fmt/core.h>

#include <numeric>

#include "host/resources.hpp"
#include "kernels/dots.hpp"
#include "matrix/nonzeros.hpp"
#include "matrix/redistribute.hpp"
#include "matrix/row_pairs.hpp"

namespace symnmf {
namespace {

double sum_of_squares(std::span<const double> values) {
  return std::transform_reduce(values.begin(), values.end(), values.begin(), 0.0);
}

/// ‖AAᵀ‖², a run of a row at a time.
double outer_squared_norm(const Communicator& comm, const Table& A, int threads) {
  std::vector<double> sums(local_rows(A), 0);
  for_each_gram_run(comm, A, {threads}, [&](Index, const Dots& dots) {
    sums[dots.row] += sum_of_squares(dots.values);
  });
  return comm.sum(std::reduce(sums.begin(), sums.end()));
}

/// This process's share of AᵀA in the columns from `first` on, down to the diagonal block: a
/// row-major array of first + width rows, each padded like `PackedRows`.
std::vector<double> inner_panel(const Table& A, Index first, Index width, int threads) {
  constexpr Index kSlab = 256;
  const Index height = first + width;
  std::vector<double> panel(height * PackedRows<double>(width, 0).rows(), 0);
  std::vector<double> row(height);
  for (Index begin = 0; begin < local_rows(A); begin += kSlab) {
    const Index depth = std::min(kSlab, local_rows(A) - begin);
    std::vector<double> transposed(height * depth);
    PackedRows<double> packed(width, depth);
    for (Index k = 0; k < depth; ++k) {
      A.dense().read(begin + k, 0, row);
      for (Index j = 0; j < height; ++j) transposed[j * depth + k] = row[j];
      for (Index j = 0; j < width; ++j) packed.at(j, k) = row[first + j];
    }
#pragma omp parallel for num_threads(threads) if (height > kDotsBlockRows)
    for (Index j = 0; j < height; j += kDotsBlockRows) {
      add_dots(&transposed[j * depth], std::min(kDotsBlockRows, height - j), packed,
               &panel[j * packed.rows()]);
    }
  }
  return panel;
}

/// ‖AᵀA‖² of a dense A, a panel of columns at a time.
double inner_squared_norm(const Communicator& comm, const Table& A, int threads) {
  constexpr Index kWidth = 256;
  double total = 0;
  for (Index first = 0; first < A.columns; first += kWidth) {
    const Index width = std::min(kWidth, A.columns - first);
    std::vector<double> panel;
    comm.agree([&] { panel = inner_panel(A, first, width, threads); });
    comm.sum(std::span(panel));
    const Index above_diagonal = std::ssize(panel) / (first + width) * first;
    total += sum_of_squares(panel) + sum_of_squares(std::span(panel).first(above_diagonal));
  }
  return total;
}

}  // namespace

double gram_multiplications(const Communicator& comm, const Table& A) {
  const auto n = static_cast<double>(A.rows());
  if (A.is_dense()) return n * n * static_cast<double>(A.columns);
  require_memory(comm, static_cast<double>(A.columns * sizeof(double)),
                 fmt::format("counting {} features", A.columns),
                 "number the features without gaps");
  std::vector<double> counts;
  comm.agree([&] { counts.assign(A.columns, 0); });
  for (const Index column : A.sparse().indices) ++counts[column];
  comm.sum(std::span(counts));
  return sum_of_squares(counts);
}

double gram_squared_norm(const Communicator& comm, const Table& A, int threads) {
  if (A.is_dense()) {
    return A.columns < A.rows() ? inner_squared_norm(comm, A, threads)
                                : outer_squared_norm(comm, A, threads);
  }
  double inner_multiplications = 0;
  for (Index i = 0; i < local_rows(A); ++i) {
    inner_multiplications += static_cast<double>(count_nonzeros(A, i) * count_nonzeros(A, i));
  }
  inner_multiplications = comm.sum(inner_multiplications);
  if (gram_multiplications(comm, A) <= inner_multiplications) {
    return outer_squared_norm(comm, A, threads);
  }
  const Partition columns = Partition::by_shares(A.columns, comm.processes());
  return outer_squared_norm(comm, transpose(comm, A, columns), threads);
}

}  // namespace symnmf
