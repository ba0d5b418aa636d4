#include "similarity/screen.hpp"

#include <cmath>
#include <limits>

#include "kernels/dots.hpp"
#include "matrix/nonzeros.hpp"
#include "similarity/distances.hpp"
#include "similarity/normalize.hpp"

namespace symnmf {
namespace {

/// A margin ε such that ‖a − b‖² ≥ (1 − ε)(‖a‖² + ‖b‖²) − 2a·b, as computed in T. A sum of k terms
/// is off by at most γₖ = ku/(1 − ku) of their magnitudes, which here add up to no more than
/// 2(‖a‖² + ‖b‖²); eight more terms pay for rounding a, b and their lengths.
template <class T>
double rounding_margin(Index columns) {
  const double ku = static_cast<double>(columns + 8) * std::numeric_limits<T>::epsilon() / 2;
  return ku < 0.5 ? 2 * ku / (1 - ku) : 2;
}

/// More than all that can be lost to underflow in single precision.
constexpr double kUnderflow = 1e-30;

}  // namespace

DenseScreen::DenseScreen(const Communicator& comm, const Table& A, const Table& B)
    : A_(A), centre_(column_sums(comm, B)), margin_(rounding_margin<float>(A.columns)) {
  for (double& mean : centre_) mean /= static_cast<double>(B.rows());
  const auto reach = [&](const Table& table) {
    double farthest = 0;
    for (Index i = 0; i < local_rows(table); ++i) {
      for_each_stored(table, i, [&](Index k, double value) {
        farthest = std::max(farthest, std::abs(value - centre_[k]));
      });
    }
    return farthest;
  };
  const double largest = std::max(reach(A), &A == &B ? 0 : reach(B));
  // The floor keeps the square of the scale finite.
  scale_ = std::ldexp(1.0, -std::ilogb(std::max(comm.max(largest), 1e-140)));
}

double DenseScreen::convert(const Table& table, Index i, float* out) const {
  return table.dense().visit([&](const auto* data) {
    const auto* row = data + i * table.columns;
    double squared_length = 0;
#pragma omp simd reduction(+ : squared_length)
    for (Index k = 0; k < table.columns; ++k) {
      const double value = (row[k] - centre_[k]) * scale_;
      out[k] = static_cast<float>(value);
      squared_length += value * value;
    }
    return (1 - margin_) * squared_length;
  });
}

void DenseScreen::for_each(const Chunk& chunk, int threads,
                           const std::function<void(const Bounds<float>&)>& visit) const {
  const Index depth = A_.columns;
  PackedRows<float> packed(chunk.rows(), depth);
  // closeness = a·b − ‖b‖²/2, so the sums start from the second term.
  std::vector<float> first_terms(packed.rows(), 0);
  std::vector<float> row(depth);
  for (Index j = 0; j < chunk.rows(); ++j) {
    first_terms[j] = static_cast<float>(-convert(chunk.table, j, row.data()) / 2);
    for (Index k = 0; k < depth; ++k) packed.at(j, k) = row[k];
  }
  const double unit = 1 / (scale_ * scale_);
  for_each_row_block(A_, threads, [&](Index begin, Index end) {
    std::vector<float> block((end - begin) * depth);
    std::vector<double> offsets;
    std::vector<float> closeness;
    closeness.reserve((end - begin) * packed.rows());
    for (Index i = begin; i < end; ++i) {
      offsets.push_back((convert(A_, i, &block[(i - begin) * depth]) - kUnderflow) * unit);
      closeness.insert(closeness.end(), first_terms.begin(), first_terms.end());
    }
    add_dots(block.data(), end - begin, packed, closeness.data());
    for (Index i = 0; i < end - begin; ++i) {
      visit({begin + i, std::span(closeness).subspan(i * packed.rows(), chunk.rows()), offsets[i],
             2 * unit});
    }
  });
}

void screen_sparse(const Table& A, std::span<const double> lengths, const Chunk& chunk, int threads,
                   const std::function<void(const Bounds<double>&)>& visit) {
  // The exact distance is a sum in double too, with rounding of its own.
  const double kept = 1 - 2 * rounding_margin<double>(A.columns);
  const std::vector<double> theirs = squared_lengths(chunk.table);
  for_each_dots(A, chunk, Partners::All, threads, [&](const Dots& dots) {
    std::vector<double> closeness(dots.values.begin(), dots.values.end());
    for (Index j = 0; j < chunk.rows(); ++j) closeness[j] -= kept * theirs[j] / 2;
    visit({dots.row, closeness, kept * lengths[dots.row], 2});
  });
}

}  // namespace symnmf
