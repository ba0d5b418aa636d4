#pragma once

// One row of X, worked on by its candidates: the columns where x > 0 or Yᵢ > ρ₁/4. Elsewhere an
// entry is zero and its gradient is not negative, since XᵀX ≥ 0, so it stays zero whatever the
// signs in M.

#include <type_traits>
#include <vector>

#include "kernels/row_array.hpp"

namespace symnmf {

/// A multiple of every target's lanes.
inline constexpr Index kSupportLanes = 16;

inline Index in_whole_vectors(Index count) {
  return (count + kSupportLanes - 1) / kSupportLanes * kSupportLanes;
}

/// G = XᵀX + (ρ₂/2)·11ᵀ, with rows of whole vectors and its diagonal once more in a row.
template <class T>
class SupportGram {
 public:
  explicit SupportGram(Index rank)
      : values_(rank + 1, in_whole_vectors(rank),
                sizeof(T) == 8 ? Precision::Double : Precision::Single) {}

  Index width() const { return values_.columns(); }
  const T* row(Index i) const { return values_.row<T>(i); }
  const T* diagonal() const { return row(values_.rows() - 1); }
  void set(Index i, Index j, double value) {
    values_.row<T>(i)[j] = values_.row<T>(j)[i] = static_cast<T>(value);
    if (i == j) values_.row<T>(values_.rows() - 1)[i] = static_cast<T>(value);
  }

 private:
  RowArray values_;
};

/// The scratch of one thread.
template <class T>
struct SupportRow {
  using Column = std::conditional_t<sizeof(T) == 8, std::int64_t, std::int32_t>;
  /// A vector of a whole row that holds candidates, and the first of those.
  struct Stretch {
    std::int32_t column, candidate;
  };

  explicit SupportRow(Index rank)
      : all_x(in_whole_vectors(rank) + kSupportLanes),
        all_y(all_x),
        columns(all_x.size()),
        start(all_x),
        y(all_x),
        x(all_x),
        gx(all_x),
        stretches(all_x.size()),
        support(all_x.size()),
        places(support) {}

  /// For all r columns. The caller adds x and Yᵢ to them, and `find_candidates` makes them zero
  /// again.
  std::vector<T> all_x, all_y;
  /// A zero entry is no candidate if Yᵢⱼ/Gⱼⱼ, about the most it can become, is below this.
  T small = 0;
  double y_squared = 0;

  // For the candidates, in ascending order.
  Index count = 0;
  std::vector<Column> columns;
  std::vector<T> start, y, x, gx;  ///< x₀, Yᵢ, x and Gx.

  // The candidates' columns of G, in those rows that have been needed.
  Index stretch_count = 0;
  std::vector<Stretch> stretches;
  std::vector<Index> support;  ///< The candidates where x₀ > 0.
  std::vector<Index> places;   ///< Of each candidate's row in `narrowed`, or −1.
  std::vector<T> narrowed;
  Index narrowed_size = 0;
};

/// Sets all the rest from `all_x` and `all_y`. `shift` is ρ₁/4.
void find_candidates(SupportRow<float>& row, const SupportGram<float>& G, double shift);
void find_candidates(SupportRow<double>& row, const SupportGram<double>& G, double shift);

/// Then makes x the proposal of `passes` passes of sBSUM, as `update_row` would.
void update_candidates(SupportRow<float>& row, const SupportGram<float>& G, double shift,
                       double m_ii, int passes);
void update_candidates(SupportRow<double>& row, const SupportGram<double>& G, double shift,
                       double m_ii, int passes);

}  // namespace symnmf
