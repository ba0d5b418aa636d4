#pragma once

#include <memory>
#include <span>
#include <vector>

#include "kernels/dots.hpp"

namespace symnmf {

/// Rows of floats.
struct Points {
  Points(Index count, Index its_columns)
      : columns(its_columns), half_squares(count), values(count * columns * 4) {}

  Index size() const { return std::ssize(half_squares); }
  const float* row(Index i) const { return values.as<float>() + i * columns; }
  float* row(Index i) { return values.as<float>() + i * columns; }
  /// Must follow any change of the rows.
  void find_lengths();

  Index columns;
  std::vector<float> half_squares;
  Buffer values;
};

/// Some of the points, sorted into cells around centres. A search looks only into the cells whose
/// centres are nearest. Many centres are themselves held in cells. No result depends on the
/// threads, or on which other queries are made with it.
class Cells {
 public:
  using Rows = std::vector<std::int32_t>;

  /// `points` must outlive this. Until `fill`, the cells are empty. With `members` under a few
  /// `cell_size`, there is one cell, and every search is exact.
  Cells(const Points& points, const Rows& members, Index cell_size);

  Index count() const { return std::ssize(cells_); }
  /// The nearest cell of each of these rows of `queries`.
  Rows cells_of(const Points& queries, std::span<const std::int32_t> rows) const;
  void fill(const Rows& members, const Rows& cell_of_each);

  /// For each of these rows, the `wanted` nearest members in its `probes` nearest cells, the
  /// nearest first and the others in no order; −1 where there are too few. Near rows should stand
  /// together.
  Rows search(const Points& queries, std::span<const std::int32_t> rows, Index wanted,
              Index probes) const;

 private:
  /// Some members of a cell, as the kernels read them.
  struct Pack {
    Pack(const Points& points, std::span<const std::int32_t> its_members);
    Index size;
    Rows members;
    PackedRows<float> packed;
    std::vector<float> first_terms;  ///< −‖b‖²/2.
  };

  void set_centres(Points centres);
  Rows nearest_cells(const Points& queries, std::span<const std::int32_t> rows, Index probes) const;
  void search_batch(const Points& queries, std::span<const std::int32_t> rows, Index wanted,
                    Index probes, std::int32_t* found) const;

  const Points& points_;
  std::vector<std::vector<Pack>> cells_;
  std::unique_ptr<Points> centres_;
  std::unique_ptr<Cells> of_centres_;
};

}  // namespace symnmf
