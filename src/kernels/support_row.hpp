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

  explicit SupportRow(Index rank) : all_x(in_whole_vectors(rank)), all_y(all_x) {}

  /// For that many candidates; `find_candidates` needs room for r.
  void make_room(Index candidates) {
    if (candidates + 2 * kSupportLanes <= std::ssize(x)) return;
    const Index size = in_whole_vectors(candidates) + 2 * kSupportLanes;
    for (std::vector<T>* values : {&start, &y, &x, &gx}) values->resize(size);
    columns.resize(size);
    stretches.resize(size);
    support.resize(size);
    places.resize(size);
  }
  /// Returns the place after the `used` touched columns.
  std::int32_t* room_to_touch(Index used, Index more) {
    if (used + more > std::ssize(touched)) touched.resize(2 * (used + more));
    return touched.data() + used;
  }

  /// For all r columns. The caller adds x and Yᵢ to them, and whoever lists the candidates makes
  /// them zero again.
  std::vector<T> all_x, all_y;
  /// The columns that were added to, the `support_size` of x first. They may repeat.
  std::vector<std::int32_t> touched;
  Index touched_count = 0;
  /// A zero entry is no candidate if Yᵢⱼ/Gⱼⱼ, about the most it can become, is below this.
  T small = 0;
  double y_squared = 0;

  // For the candidates, in ascending order if they are to be updated.
  Index count = 0;
  std::vector<Column> columns;
  std::vector<T> start, y, x, gx;  ///< x₀, Yᵢ, x and Gx.

  // The candidates' columns of G, in those rows that have been needed.
  Index stretch_count = 0;
  std::vector<Stretch> stretches;
  std::vector<Index> support;  ///< The candidates where x₀ > 0.
  Index support_size = 0;
  std::vector<Index> places;     ///< Of each candidate's row in `rows_of_g`, or −1.
  const T* rows_of_g = nullptr;  ///< `narrowed`, or the caller's own.
  std::vector<T> narrowed;
  Index narrowed_size = 0;
};

/// Sets all the rest from `all_x` and `all_y`. `shift` is ρ₁/4.
void find_candidates(SupportRow<float>& row, const SupportGram<float>& G, double shift);
void find_candidates(SupportRow<double>& row, const SupportGram<double>& G, double shift);

/// Its last step, for a caller that has brought the support's rows of G itself. They are read in
/// whole vectors, up to 2·`kSupportLanes` values past their ends.
void find_gx(SupportRow<float>& row);
void find_gx(SupportRow<double>& row);

/// The negative part of ∇F/4 = Gx − Yᵢ + `shift` in a row.
struct Descent {
  double squared_norm = 0;
  double largest = 0;  ///< In size.
};
Descent descent_of(const SupportRow<float>& row, double shift);
Descent descent_of(const SupportRow<double>& row, double shift);

/// Makes x the proposal of `passes` passes of sBSUM, as `update_row` would. G may be null if
/// every candidate has its place.
void update_candidates(SupportRow<float>& row, const SupportGram<float>* G, double shift,
                       double m_ii, int passes);
void update_candidates(SupportRow<double>& row, const SupportGram<double>* G, double shift,
                       double m_ii, int passes);

}  // namespace symnmf
