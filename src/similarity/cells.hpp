#pragma once

#include <memory>
#include <span>
#include <vector>

#include "comm/route.hpp"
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

/// The rows that arrive if item k of the route is row `rows[k]`. Collective.
Points send_points(const Route& route, const Points& points, std::span<const std::int32_t> rows);

/// Points, sorted into cells around centres. A search looks only into the cells whose centres are
/// nearest. Every process has all centres, which are themselves held in cells, and the members that
/// it was given. No result depends on the processes, the threads, or the other queries.
class Cells {
 public:
  using Rows = std::vector<std::int32_t>;

  /// The cells that each query looks into, the most promising first, and the score that a member
  /// must reach. A score is a·b − ‖b‖²/2, so that ‖a − b‖² = ‖a‖² − 2·score.
  struct Probes {
    std::vector<Index> starts;
    Rows cells;  ///< −1 stands for none.
    std::vector<float> least;
  };
  /// `wanted` members for each query, the nearest first and the others in no order; −1 where there
  /// are too few.
  struct Found {
    Rows members;
    std::vector<float> scores;
  };

  /// Places the centres among the `members` of all processes. Until `fill`, the cells are empty.
  /// With under a few `cell_size` members there is one, and every search is exact. Collective.
  Cells(const Communicator& comm, const Points& points, const Rows& members, Index cell_size);

  Index count() const { return std::ssize(cells_); }
  /// The nearest cell of each of these rows of `queries`.
  Rows cells_of(const Points& queries, std::span<const std::int32_t> rows) const;
  Probes nearest_cells(const Points& queries, std::span<const std::int32_t> rows,
                       Index probes) const;
  void fill(const Points& points, const Rows& members, const Rows& cell_of_each);

  /// Near rows should stand together.
  Found search(const Points& queries, std::span<const std::int32_t> rows, Index wanted,
               const Probes& probes) const;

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
  /// For the queries from `begin` to `end`.
  void search_batch(const Points& queries, std::span<const std::int32_t> rows, Index begin,
                    Index end, const Probes& probes, Found& found) const;

  std::vector<std::vector<Pack>> cells_;
  std::unique_ptr<Points> centres_;
  std::unique_ptr<Cells> of_centres_;
};

/// So many queries are best searched together: each cell is fetched for many, and their lists stay
/// in the cache.
Index queries_in_batch(Index probes, Index wanted);

}  // namespace symnmf
