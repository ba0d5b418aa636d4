#include "matrix/statistics.hpp"

#include <limits>

#include "matrix/gram.hpp"
#include "matrix/nonzeros.hpp"
#include "matrix/row_pairs.hpp"

namespace symnmf {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();

/// The nonzeros seen so far in one row.
struct Tally {
  Index nonzeros = 0;
  double minimum = kInfinity;
  double maximum = -kInfinity;
  double squared_norm = 0;

  void add(double value) {
    ++nonzeros;
    minimum = std::min(minimum, value);
    maximum = std::max(maximum, value);
    squared_norm += value * value;
  }
};

Tally tally_row(const Table& table, Index i) {
  Tally tally;
  for_each_nonzero(table, i, [&](Index, double value) { tally.add(value); });
  return tally;
}

/// Sums up `tally_of(i)` over the rows of `table`, as rows of a matrix with `columns` columns.
template <class TallyOf>
Statistics combine(const Communicator& comm, const Table& table, Index columns, TallyOf tally_of) {
  Statistics local{.minimum = kInfinity, .maximum = -kInfinity};
  for (Index i = 0; i < local_rows(table); ++i) {
    const Tally row = tally_of(i);
    const bool has_zero = row.nonzeros < columns;
    local.nonzeros += row.nonzeros;
    local.minimum = std::min({local.minimum, row.minimum, has_zero ? 0 : kInfinity});
    local.maximum = std::max({local.maximum, row.maximum, has_zero ? 0 : -kInfinity});
    local.empty_rows += row.nonzeros == 0 ? 1 : 0;
    local.squared_norm += row.squared_norm;
  }
  return {comm.sum(local.nonzeros), comm.min(local.minimum), comm.max(local.maximum),
          comm.sum(local.empty_rows), comm.sum(local.squared_norm)};
}

/// Whether going through all of AAᵀ takes no more than some seconds of one core.
bool is_quick_to_expand(const Communicator& comm, const Table& A) {
  const auto n = static_cast<double>(A.rows());
  const double multiplications = gram_multiplications(comm, A);
  return A.is_dense() ? multiplications + 50 * n * n < 2e11 : multiplications < 2e9;
}

/// What can be said of AAᵀ without going through it. Its largest entry lies on the diagonal.
Statistics bounds_of_gram(const Communicator& comm, const Table& A, int threads) {
  Statistics result = statistics(comm, A);
  double longest = 0;
  for (Index i = 0; i < local_rows(A); ++i)
    longest = std::max(longest, tally_row(A, i).squared_norm);
  result.maximum = comm.max(longest);
  result.minimum = result.minimum < 0 ? -result.maximum : 0;
  result.squared_norm = gram_squared_norm(comm, A, threads);
  result.exact = false;
  return result;
}

}  // namespace

Statistics statistics(const Communicator& comm, const Table& table, bool factored, int threads) {
  if (!factored) {
    return combine(comm, table, table.columns, [&](Index i) { return tally_row(table, i); });
  }
  if (!is_quick_to_expand(comm, table)) return bounds_of_gram(comm, table, threads);
  std::vector<Tally> tallies(local_rows(table));
  for_each_gram_run(comm, table, {threads}, [&](Index, const Dots& dots) {
    Tally tally = tallies[dots.row];
    for (const double value : dots.values) {
      if (value != 0) tally.add(value);
    }
    tallies[dots.row] = tally;
  });
  return combine(comm, table, table.rows(), [&](Index i) { return tallies[i]; });
}

}  // namespace symnmf
