#include "graph/memberships.hpp"

#include <algorithm>
#include <numeric>

namespace symnmf {

NoiseLevels noise_levels(double largest_entry, Precision precision) {
  constexpr double kNoiseInDouble = 1e-13;
  constexpr double kNoiseInSingle = 1e-6;
  constexpr double kUnconverged = 1e-4;
  return {largest_entry * (precision == Precision::Double ? kNoiseInDouble : kNoiseInSingle),
          largest_entry * kUnconverged};
}

void find_memberships(Index label, std::span<const std::int32_t> columns,
                      std::span<const double> values, NoiseLevels noise,
                      std::vector<Membership>& row) {
  row.clear();
  if (label == kNoLabel) return;
  const auto peak = std::ranges::max_element(values);
  const bool is_real =
      !values.empty() &&
      *peak > (columns[peak - values.begin()] == label ? noise.rounding : noise.unconverged);
  if (!is_real) return row.push_back({label, 1});
  const double sum = std::accumulate(values.begin(), values.end(), 0.0);
  for (std::size_t k = 0; k < values.size(); ++k) row.push_back({columns[k], values[k] / sum});
}

std::vector<std::vector<Index>> communities_of(std::span<const Index> labels,
                                               const SparseRowMatrix& X, NoiseLevels noise) {
  const auto is_label = [&](Index label) { return label >= kNoLabel && label < X.cols(); };
  if (std::ssize(labels) != X.rows() || !std::ranges::all_of(labels, is_label))
    throw InputError("communities need a label for each row of X: one of its columns, or -1");
  std::vector<std::vector<Index>> members(X.cols());
  std::vector<std::int32_t> columns;
  std::vector<double> values;
  std::vector<Membership> row;
  for (Index i = 0; i < X.rows(); ++i, columns.clear(), values.clear()) {
    for (SparseRowMatrix::InnerIterator it(X, i); it; ++it) {
      columns.push_back(static_cast<std::int32_t>(it.col()));
      values.push_back(it.value());
    }
    find_memberships(labels[i], columns, values, noise, row);
    for_each_community(labels[i], row, [&](Index cluster) { members[cluster].push_back(i); });
  }
  return members;
}

}  // namespace symnmf
