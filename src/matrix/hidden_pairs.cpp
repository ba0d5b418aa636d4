#include "matrix/hidden_pairs.hpp"

#include <fmt/core.h>

#include <numeric>

#include "host/resources.hpp"
#include "symnmf/text.hpp"

namespace symnmf {
namespace {

constexpr int kMissing = -1, kDiagonal = -2;

/// Calls `visit(i, values, fold_of)` for each own row. In place of a fold, an entry may have
/// `kMissing` or `kDiagonal`.
template <class Visit>
void for_each_dealt_row(const RowBlock& M, const Folds& folds, const Visit& visit) {
  std::vector<std::int32_t> all(M.size());
  std::iota(all.begin(), all.end(), 0);
  std::vector<double> values(M.size());
  std::vector<int> fold_of(M.size());
  for (Index i = 0; i < M.local_rows(); ++i) {
    M.read_entries(i, all, values.data());
    for (const Index j : all) fold_of[j] = folds.of(M.first_row() + i, j);
    fold_of[M.first_row() + i] = kDiagonal;
    for (const Index j : M.filling() != nullptr ? M.filling()->places().columns(i) : RowList())
      fold_of[j] = kMissing;
    visit(i, values, fold_of);
  }
}

}  // namespace

Folds::Folds(const RowBlock& M, int count, Random random)
    : n_(M.size()), count_(count), random_(random) {
  constexpr int kMostDraws = 100;  // A small M may leave a fold empty by chance.
  for (int draw = 0;; random_ = random.fork(++draw)) {
    std::vector<Index> sizes(count);
    std::array<double, 2> sums{};
    for_each_dealt_row(M, *this, [&](Index, const auto& values, const auto& fold_of) {
      for (Index j = 0; j < n_; ++j) {
        if (fold_of[j] < 0) continue;
        ++sizes[fold_of[j]];
        sums = {sums[0] + values[j], sums[1] + values[j] * values[j]};
      }
    });
    M.comm().sum(std::span(sizes));
    M.comm().sum(sums);
    const Index cells = std::reduce(sizes.begin(), sizes.end());
    if (cells / 2 < count || draw == kMostDraws) {
      throw InputError(
          fmt::format("M has {} off its diagonal, too few for {} `folds`; give one `rank`",
                      counted(cells / 2, "known pair"), count));
    }
    if (sums[1] == 0)
      throw InputError("M is zero off its diagonal, so no pair can tell the `rank`");
    magnitude_ = std::sqrt(sums[1] / static_cast<double>(cells));
    deviation_ =
        std::sqrt(std::max(1 - sums[0] * sums[0] / (sums[1] * static_cast<double>(cells)), 0.0));
    if (std::ranges::min(sizes) > 0) return;
  }
}

// The cast is safe: the destructor restores the block, and nothing else may use it meanwhile.
HiddenPairs::HiddenPairs(const RowBlock& M, const Folds& folds, int fold)
    : M_(const_cast<RowBlock&>(M)), earlier_squared_norm_(M.facts().squared_norm) {
  const Index expected = M.local_rows() * (M.size() / folds.count() + 1) * 21 / 20;
  const Index missing = M.filling() != nullptr ? M.filling()->places().starts.back() : 0;
  require_memory(M.comm(), static_cast<double>(16 * expected + 4 * missing), "the hidden pairs",
                 "use more `folds`, or run on more nodes");
  hidden_.reserve(expected);
  SparseRows places;
  places.indices.reserve(expected + missing);
  std::vector<double> row_sums(M.local_rows());
  double squares = 0;
  std::vector<std::int32_t> unknown(M.size());
  for_each_dealt_row(M, folds, [&](Index i, const auto& values, const auto& fold_of) {
    // Which entries are hidden can't be predicted, so this loop has no branch.
    Index count = 0;
    double sum = 0, square_sum = 0;
    for (std::int32_t j = 0; j < M.size(); ++j) {
      const Index is_unknown = Index{fold_of[j] == fold} | Index{fold_of[j] == kMissing};
      const double known = values[j] * static_cast<double>(1 - is_unknown);
      sum += known;
      square_sum += known * known;
      unknown[count] = j;
      count += is_unknown;
    }
    row_sums[i] = sum;
    squares += square_sum;
    places.indices.insert(places.indices.end(), unknown.begin(), unknown.begin() + count);
    places.starts.push_back(std::ssize(places.indices));
    for (const std::int32_t j : places.columns(i)) {
      if (fold_of[j] == kMissing) continue;
      hidden_.indices.push_back(j);
      hidden_.values.push_back(values[j]);
    }
    hidden_.end_row();
  });
  squares = M.comm().sum(squares);
  earlier_filling_ =
      M_.set_filling(std::make_shared<Filling>(M_, std::move(places), row_sums), squares);
}

HiddenPairs::~HiddenPairs() {
  for (Index i = 0; i < hidden_.rows(); ++i)
    M_.overwrite(i, hidden_.columns(i), hidden_.row_values(i));
  M_.set_filling(earlier_filling_, earlier_squared_norm_);
}

double HiddenPairs::error_of(const RowArray& own_X) {
  M_.filling()->fill(own_X);
  std::array<double, 2> sums{0, static_cast<double>(hidden_.values.size())};
  std::vector<double> predicted(M_.size());
  for (Index i = 0; i < hidden_.rows(); ++i) {
    M_.read_entries(i, hidden_.columns(i), predicted.data());
    for (Index k = 0; const double value : hidden_.row_values(i))
      sums[0] += std::pow(value - predicted[k++], 2);
  }
  M_.comm().sum(sums);
  return std::sqrt(sums[0] / sums[1]);
}

}  // namespace symnmf
