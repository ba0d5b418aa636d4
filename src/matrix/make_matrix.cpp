#include "matrix/make_matrix.hpp"

#include <fmt/core.h>

#include <array>
#include <cmath>
#include <numeric>

#include "host/resources.hpp"
#include "kernels/threads.hpp"
#include "matrix/blocks.hpp"
#include "matrix/filling.hpp"
#include "matrix/gram.hpp"
#include "matrix/missing.hpp"
#include "matrix/nonzeros.hpp"
#include "matrix/redistribute.hpp"

namespace symnmf {
namespace {

/// Beyond this range the objective, a sum of squares, would overflow or vanish.
constexpr double kLargestEntry = 1e140;

struct RowSums {
  double squares = 0;
  double highest = 0;
  double lowest = 0;
  Index nonzeros = 0;
};

template <class T>
RowSums sum_row(const T* values, Index count) {
  double squares = 0;
  double nonzeros = 0;
  T highest = 0;
  T lowest = 0;
#pragma omp simd reduction(+ : squares, nonzeros) reduction(max : highest) reduction(min : lowest)
  for (Index j = 0; j < count; ++j) {
    const T value = values[j];
    squares += double{value} * value;
    nonzeros += value != 0 ? 1.0 : 0.0;
    highest = value > highest ? value : highest;
    lowest = value < lowest ? value : lowest;
  }
  return {squares, highest, lowest, static_cast<Index>(nonzeros)};
}

RowSums sum_row(const Table& table, Index i) {
  if (table.is_dense()) {
    return table.dense().visit(
        [&](const auto* values) { return sum_row(values + i * table.columns, table.columns); });
  }
  const SparseRows& rows = table.sparse();
  return sum_row(rows.values.data() + rows.starts[i], rows.starts[i + 1] - rows.starts[i]);
}

double entry(const Table& table, Index i, Index j) {
  if (table.is_dense()) return table.dense().get(i, j);
  const SparseRows& rows = table.sparse();
  const auto last = rows.indices.begin() + rows.starts[i + 1];
  const auto found = std::lower_bound(rows.indices.begin() + rows.starts[i], last, j);
  return found != last && *found == j ? rows.values[found - rows.indices.begin()] : 0;
}

/// Rounds to the digits of a float but keeps the range, so that ‖M‖ is that of the stored values.
void round_to_single(std::vector<double>& values) {
  for (double& value : values) {
    int exponent = 0;
    const auto digits = static_cast<float>(std::frexp(value, &exponent));
    value = std::ldexp(double{digits}, exponent);
  }
}

void check_range(double magnitude, Index nonzeros) {
  if (nonzeros == 0) throw InputError("M is all zeros, so there is nothing to factorize");
  if (magnitude <= kLargestEntry && magnitude >= 1 / kLargestEntry) return;
  throw InputError(
      fmt::format("the largest entry of M has magnitude {:g}, outside the range {:g} to {:g} in "
                  "which the objective can be computed; rescale the input",
                  magnitude, 1 / kLargestEntry, kLargestEntry));
}

MatrixFacts survey(const Communicator& comm, const Table& table, bool factored) {
  MatrixFacts facts;
  const Index own = local_rows(table);
  std::vector<double> row_squares(own);
  facts.diagonal.resize(own);
  const ThreadRuns runs(own, row_cost(table));
  std::vector<RowSums> of_runs(runs.size());
  runs.for_each([&](int run, Index begin, Index end) {
    RowSums all;
    for (Index i = begin; i < end; ++i) {
      const RowSums row = sum_row(table, i);
      row_squares[i] = row.squares;
      // The largest entry of AAᵀ is on its diagonal.
      all.highest = std::max(all.highest, factored ? row.squares : row.highest);
      all.lowest = std::min(all.lowest, factored ? 0 : row.lowest);
      all.nonzeros += row.nonzeros;
      facts.diagonal[i] =
          factored ? row.squares : entry(table, i, table.partition.begin(comm.process()) + i);
    }
    of_runs[run] = all;
  });
  const long double squares = std::accumulate(row_squares.begin(), row_squares.end(), 0.0L);
  std::array<double, 2> extremes{};  // The largest entry, and the largest magnitude.
  for (const RowSums& run : of_runs) {
    extremes = {std::max(extremes[0], run.highest),
                std::max({extremes[1], run.highest, -run.lowest})};
    facts.nonzeros += run.nonzeros;
  }
  comm.max(extremes);
  facts.nonzeros = comm.sum(facts.nonzeros);
  check_range(extremes[1], facts.nonzeros);

  facts.scale = std::exp2(2 * std::round(std::log2(extremes[1]) / 2));
  facts.largest_entry = extremes[0] / facts.scale;
  facts.squared_norm =
      (factored ? gram_squared_norm(comm, table) : comm.sum(static_cast<double>(squares))) /
      (facts.scale * facts.scale);
  for (double& value : facts.diagonal) value /= facts.scale;
  facts.partition = table.partition;
  facts.stored_columns = table.columns;
  facts.storage = factored           ? Storage::Factored
                  : table.is_dense() ? Storage::Dense
                                     : Storage::Sparse;
  return facts;
}

/// What a block allocates while it still has the table.
double bytes_to_store(const Table& table, bool factored, Precision precision) {
  const auto value = static_cast<double>(value_bytes(precision));
  const auto columns = static_cast<double>(table.columns);
  if (!table.is_dense()) {
    const auto nonzeros = static_cast<double>(table.sparse().values.size());
    if (factored) return 2 * (4 + value) * nonzeros + 16 * columns;  // A and its transpose.
    // M takes the table's lists over. The entries in other processes' columns are traded for their
    // mirror images, with 24 bytes for each ghost.
    const bool trades = table.sparse().rows() < table.columns;
    return trades ? 2 * (4 + 8) * nonzeros + 24 * std::min(nonzeros, columns) : 8 * columns;
  }
  return factored ? value * (columns + 8) * static_cast<double>(table.dense().rows())
                  : 400 * columns;
}

}  // namespace

Matrix make_matrix(const Communicator& comm, Table table, bool factored, Precision precision,
                   SparseRows missing) {
  if (table.is_dense()) {
    table = to_dense(comm, std::move(table), precision);
  } else if (precision == Precision::Single) {
    round_to_single(table.sparse().values);
  }
  MatrixFacts facts = survey(comm, table, factored);
  facts.precision = precision;
  const bool has_missing = comm.any(!missing.indices.empty());
  std::vector<double> row_sums(has_missing ? local_rows(table) : 0);
  for (Index i = 0; i < std::ssize(row_sums); ++i)
    for_each_nonzero(table, i, [&](Index, double value) { row_sums[i] += value / facts.scale; });
  if (has_missing) put_at(comm, table, missing, facts.scale);  // A sparse block needs their places.
  require_memory(comm, bytes_to_store(table, factored, precision), "arranging M for the solver",
                 "use more nodes or `precision=single`");
  std::shared_ptr<RowBlock> block;
  comm.together([&] {
    if (factored) {
      block = make_factored_block(comm, std::move(facts), std::move(table));
    } else if (table.is_dense()) {
      block = make_dense_block(comm, std::move(facts), std::move(table.dense()));
    } else {
      block = make_sparse_block(comm, std::move(facts), std::move(table.sparse()));
    }
    if (has_missing)
      block->set_filling(std::make_shared<Filling>(*block, std::move(missing), row_sums),
                         block->facts().squared_norm);
  });
  return Matrix(std::move(block));
}

}  // namespace symnmf
