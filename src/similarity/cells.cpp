#include "similarity/cells.hpp"

#include <algorithm>
#include <limits>
#include <numeric>

#include "kernels/dots.hpp"
#include "kernels/random.hpp"
#include "kernels/threads.hpp"

namespace symnmf {
namespace {

constexpr Index kFewestCells = 12;
/// Centres get this many steps of Lloyd's method, on this many members for each.
constexpr int kLloydSteps = 2;
constexpr Index kSampleForEach = 12;
constexpr Index kCentresInCell = 96;
/// The queries that are searched together have this many probes, so that packing a cell pays.
constexpr Index kBatchProbes = Index{1} << 19;
constexpr Index kPackedRows = 1024;

/// The nearest so far. It takes twice as many before it picks, which is cheaper than a heap.
class Shortlist {
 public:
  /// ‖a − b‖² = ‖a‖² − 2·closeness.
  struct Item {
    float closeness;
    std::int32_t row;
    bool operator<(const Item& other) const {
      return std::tie(other.closeness, row) < std::tie(closeness, other.row);
    }
  };

  Shortlist(Item* room, Index wanted) : items_(room), wanted_(static_cast<std::int32_t>(wanted)) {}

  void offer(const float* closeness, std::span<const std::int32_t> rows) {
    constexpr Index kRun = 16;
    const Index count = std::ssize(rows);
    for (Index begin = 0; begin < count; begin += kRun) {
      // Most runs hold nothing, which a loop without branches finds out in vectors.
      int passed = 0;
      const float least = least_;
#pragma omp simd reduction(| : passed)
      for (Index j = 0; j < kRun; ++j) passed |= closeness[begin + j] >= least ? 1 : 0;
      for (Index j = begin; passed != 0 && j < std::min(begin + kRun, count); ++j) {
        items_[size_] = {closeness[j], rows[j]};
        size_ += closeness[j] >= least_ ? 1 : 0;
        if (size_ == 2 * wanted_) pick();
      }
    }
  }

  void write(std::int32_t* found) {
    if (size_ > wanted_) pick();
    for (Index k = 0; k < wanted_; ++k) found[k] = k < size_ ? items_[k].row : -1;
  }

 private:
  void pick() {
    std::nth_element(items_, items_ + wanted_ - 1, items_ + size_);
    size_ = wanted_;
    least_ = items_[wanted_ - 1].closeness;
  }

  Item* items_;
  std::int32_t wanted_;
  std::int32_t size_ = 0;
  float least_ = std::numeric_limits<float>::lowest();
};

/// Offers `members` to the lists of `askers`, which count into `rows`.
void scan(const Points& points, std::span<const std::int32_t> members, const Points& queries,
          std::span<const std::int32_t> rows, std::span<const std::int32_t> askers,
          std::vector<Shortlist>& lists) {
  const Index depth = points.columns;
  PackedRows<float> packed(std::ssize(members), depth);
  std::vector<float> first_terms(packed.rows(), std::numeric_limits<float>::lowest());
  for (Index j = 0; j < std::ssize(members); ++j) {
    first_terms[j] = -points.half_squares[members[j]];
    const float* from = points.row(members[j]);
    float* to = &packed.at(j, 0);
    for (Index k = 0; k < depth; ++k) to[k * PackedRows<float>::kPanel] = from[k];
  }
  std::vector<float> block(kDotsBlockRows * depth);
  std::vector<float> closeness(kDotsBlockRows * packed.rows());
  for (Index first = 0; first < std::ssize(askers); first += kDotsBlockRows) {
    const Index count = std::min(kDotsBlockRows, std::ssize(askers) - first);
    for (Index i = 0; i < count; ++i) {
      std::copy_n(queries.row(rows[askers[first + i]]), depth, &block[i * depth]);
      std::ranges::copy(first_terms, &closeness[i * packed.rows()]);
    }
    add_dots(block.data(), count, packed, closeness.data());
    for (Index i = 0; i < count; ++i)
      lists[askers[first + i]].offer(&closeness[i * packed.rows()], members);
  }
}

/// The mean of each cell's rows. An empty cell keeps its centre.
Points means_of(const Points& points, const Cells::Rows& rows, const Cells::Rows& cell_of,
                const Points& before) {
  Points means(before.size(), before.columns);
  std::vector<float> sizes(before.size());
  for (const std::int32_t cell : cell_of) ++sizes[cell];
  for (std::size_t k = 0; k < rows.size(); ++k) {
    float* mean = means.row(cell_of[k]);
    const float share = 1 / sizes[cell_of[k]];
    for (Index c = 0; c < means.columns; ++c) mean[c] += share * points.row(rows[k])[c];
  }
  for (Index cell = 0; cell < means.size(); ++cell) {
    if (sizes[cell] == 0) std::copy_n(before.row(cell), means.columns, means.row(cell));
  }
  return means;
}

}  // namespace

void Points::find_lengths() {
  for (Index i = 0; i < size(); ++i)
    half_squares[i] = std::transform_reduce(row(i), row(i) + columns, row(i), 0.0F) / 2;
}

Cells::Cells(const Points& points, const Rows& members, Index cell_size)
    : points_(points), cells_(1) {
  const Index cells = std::ssize(members) / cell_size;
  if (cells < kFewestCells) return;
  cells_.resize(cells);
  Rows sample(cells * kSampleForEach);
  const std::vector<Index> order = Random(0).permutation(std::ssize(members));
  for (std::size_t k = 0; k < sample.size(); ++k) sample[k] = members[order[k]];
  Points centres(cells, points.columns);
  for (Index cell = 0; cell < cells; ++cell)
    std::copy_n(points.row(sample[cell]), points.columns, centres.row(cell));
  set_centres(std::move(centres));
  for (int step = 0; step < kLloydSteps; ++step)
    set_centres(means_of(points, sample, cells_of(points, sample), *centres_));
}

void Cells::set_centres(Points centres) {
  centres.find_lengths();
  centres_ = std::make_unique<Points>(std::move(centres));
  Rows all(count());
  std::iota(all.begin(), all.end(), 0);
  of_centres_ = std::make_unique<Cells>(*centres_, all, kCentresInCell);
  of_centres_->fill(all, of_centres_->cells_of(*centres_, all));
}

void Cells::fill(const Rows& members, const Rows& cell_of_each) {
  for (std::size_t k = 0; k < members.size(); ++k) cells_[cell_of_each[k]].push_back(members[k]);
}

Cells::Rows Cells::nearest_cells(const Points& queries, std::span<const std::int32_t> rows,
                                 Index probes) const {
  Rows cells(rows.size() * probes);
  if (probes < count()) {
    // Several times as many centres are looked at as are wanted.
    return of_centres_->search(queries, rows, probes, 3 + 6 * probes / kCentresInCell);
  }
  for (std::size_t k = 0; k < cells.size(); ++k) cells[k] = static_cast<std::int32_t>(k % probes);
  return cells;
}

Cells::Rows Cells::cells_of(const Points& queries, std::span<const std::int32_t> rows) const {
  Rows cells = nearest_cells(queries, rows, 1);
  std::ranges::replace(cells, -1, 0);
  return cells;
}

void Cells::search_batch(const Points& queries, std::span<const std::int32_t> rows, Index wanted,
                         Index probes, std::int32_t* found) const {
  const Rows probed = nearest_cells(queries, rows, probes);
  std::vector<Rows> askers(count());
  for (std::size_t k = 0; k < probed.size(); ++k) {
    if (probed[k] >= 0) askers[probed[k]].push_back(static_cast<std::int32_t>(k / probes));
  }
  std::vector<Shortlist::Item> room(2 * wanted * rows.size());
  std::vector<Shortlist> lists;
  lists.reserve(rows.size());
  for (std::size_t k = 0; k < rows.size(); ++k) lists.emplace_back(&room[2 * wanted * k], wanted);
  for (Index cell = 0; cell < count(); ++cell) {
    const std::span<const std::int32_t> members = cells_[cell];
    for (Index first = 0; first < std::ssize(members) && !askers[cell].empty();
         first += kPackedRows) {
      scan(points_, members.subspan(first, std::min(kPackedRows, std::ssize(members) - first)),
           queries, rows, askers[cell], lists);
    }
  }
  for (std::size_t k = 0; k < rows.size(); ++k) lists[k].write(found + k * wanted);
}

Cells::Rows Cells::search(const Points& queries, std::span<const std::int32_t> rows, Index wanted,
                          Index probes) const {
  probes = std::min(probes, count());
  Rows found(rows.size() * wanted);
  const Index batch = std::max(kBatchProbes / std::max(probes, wanted), kDotsBlockRows);
  in_parallel(std::ssize(rows), 200 * probes * queries.columns, [&](Index begin, Index end) {
    for (; begin < end; begin += batch)
      search_batch(queries, rows.subspan(begin, std::min(batch, end - begin)), wanted, probes,
                   &found[begin * wanted]);
  });
  return found;
}

}  // namespace symnmf
