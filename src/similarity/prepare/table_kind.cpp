#include "similarity/prepare/table_kind.hpp"

#include <cmath>

#include "kernels/random.hpp"
#include "matrix/nonzeros.hpp"
#include "matrix/redistribute.hpp"
#include "similarity/normalize.hpp"

namespace symnmf {
namespace {

/// A document has fewer distinct words than this, and a cell more genes.
constexpr Index kShortRow = 300;
/// The largest count is this many times the median one; not so the largest pixel or rating.
constexpr double kLongTail = 10;
/// A column that spreads this many times as far as the median one would decide all distances.
constexpr double kOtherUnits = 5;
/// A step between quantiles that is this many times the median step is a gap.
constexpr double kGap = 5;
/// The share of a column's values, at each end, that may be outliers.
constexpr double kOutliers = 0.01;
constexpr Index kRowsForQuantiles = 2048;

using Sorted = std::span<const double>;

double quantile(Sorted values, double share) {
  return values[std::lround(share * static_cast<double>(values.size() - 1))];
}

/// `measure(sorted values)` of each column, over a sample of the rows.
template <class Measure>
auto measure_columns(const Communicator& comm, const Table& A, const Measure& measure) {
  const Table columns =
      transpose(comm, select_rows(comm, A, draw_rows(comm, A.partition, kRowsForQuantiles)),
                Partition::by_shares(A.columns, comm.processes()));
  std::vector<decltype(measure(Sorted()))> own;
  std::vector<double> values;
  for (Index j = 0; j < local_rows(columns); ++j) {
    values.assign(columns.columns, 0);
    for_each_nonzero(columns, j, [&](Index i, double value) { values[i] = value; });
    std::ranges::sort(values);
    own.push_back(measure(values));
  }
  return comm.concatenate(own);
}

/// The widest stretch without a gap. So neither outliers nor clusters that lie far apart count.
double spread_of(Sorted values) {
  const Index count = std::clamp<Index>(std::ssize(values) / 8, 4, 64);
  const auto mark = [&](Index k) {
    return quantile(values, (static_cast<double>(k) + 0.5) / static_cast<double>(count + 1));
  };
  std::vector<double> steps;
  for (Index k = 0; k < count; ++k) {
    if (mark(k + 1) > mark(k)) steps.push_back(mark(k + 1) - mark(k));
  }
  if (steps.empty()) return 0;
  std::vector<double> sorted = steps;
  std::ranges::sort(sorted);
  const double gap = kGap * sorted[(sorted.size() - 1) / 2];
  double widest = 0;
  double stretch = 0;
  for (const double step : steps)
    widest = std::max(widest, stretch = step > gap ? 0 : stretch + step);
  return widest;
}

bool has_mixed_units(const Communicator& comm, const Table& A) {
  std::vector<double> spreads = measure_columns(comm, A, spread_of);
  std::erase(spreads, 0);
  std::ranges::sort(spreads);
  return !spreads.empty() && spreads.back() > kOtherUnits * spreads[(spreads.size() - 1) / 2];
}

}  // namespace

std::vector<std::int32_t> draw_rows(const Communicator& comm, const Partition& rows, Index count) {
  const double share = static_cast<double>(count) / static_cast<double>(rows.rows());
  const Random random(3);
  std::vector<std::int32_t> own;
  for (std::int32_t i = 0; i < rows.count(comm.process()); ++i) {
    if (random.uniform(rows.begin(comm.process()) + i) < share) own.push_back(i);
  }
  return own;
}

TableKind kind_of_table(const Communicator& comm, const Table& A) {
  TableKind kind;
  if (A.columns > kWideTable) {
    const double largest = largest_magnitude(comm, A);
    enum { kAll, kSmall, kNoCounts };
    std::array<Index, 3> values{};
    for (Index i = 0; i < local_rows(A) && (values[kNoCounts] == 0 || !A.is_dense()); ++i) {
      for_each_stored(A, i, [&](Index, double value) {
        constexpr double kWhole = 0x1p52;  // Adding it rounds to a whole number.
        values[kAll] += int{value != 0};
        values[kSmall] += int{value != 0} & int{kLongTail * value <= largest};
        values[kNoCounts] += int{value < 0} | int{value + kWhole - kWhole != value};
      });
    }
    comm.sum(values);
    kind.has_short_rows = !A.is_dense() && values[kAll] < kShortRow * A.rows();
    if (values[kNoCounts] == 0 && largest > 1) {
      if (kind.has_short_rows) return {Prepare::Words, true};
      if (2 * values[kSmall] >= values[kAll]) return {Prepare::Counts};
    }
  }
  if (A.is_dense() && has_mixed_units(comm, A)) kind.suits = Prepare::Scale;
  return kind;
}

void find_ranges(const Communicator& comm, const Table& A, Preparation& fitted) {
  const auto ranges = measure_columns(comm, A, [](Sorted values) {
    return std::array{quantile(values, kOutliers), quantile(values, 1 - kOutliers)};
  });
  // For a column that is nearly constant: how far the rest lie from that value.
  std::vector<double> reach(A.columns);
  for (Index i = 0; i < local_rows(A); ++i) {
    for_each_stored(A, i, [&](Index j, double value) {
      reach[j] = std::max(reach[j], std::abs(value - ranges[j][0]));
    });
  }
  comm.max(reach);
  for (Index j = 0; j < A.columns; ++j) {
    const auto [low, high] = ranges[j];
    const double width = high > low ? high - low : reach[j];
    const double margin = high > low ? width / 2 : width;
    // The zeros of a sparse table must stay zeros.
    fitted.lows.push_back(A.is_dense() ? low - margin : std::min(low - margin, 0.0));
    fitted.highs.push_back(A.is_dense() ? high + margin : std::max(high + margin, 0.0));
    fitted.weights.push_back(std::isfinite(1 / width) ? 1 / width : 0);
  }
}

}  // namespace symnmf
