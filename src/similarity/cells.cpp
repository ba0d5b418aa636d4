#include "similarity/cells.hpp"

#include <algorithm>
#include <numeric>

#include "kernels/random.hpp"
#include "kernels/row_array.hpp"
#include "kernels/threads.hpp"
#include "similarity/shortlists.hpp"

namespace symnmf {
namespace {

constexpr Index kFewestCells = 12;
/// Centres get this many steps of Lloyd's method, on this many members for each.
constexpr int kLloydSteps = 2;
constexpr Index kSampleForEach = 12;
constexpr Index kCentresInCell = 96;
/// The queries that are searched together have this many probes, so that each cell is fetched for
/// many.
constexpr Index kBatchProbes = Index{1} << 19;
constexpr Index kPackedRows = 1024;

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
  // Near cells get near numbers, so that the queries of a batch share the cells that they probe.
  Points sorted(cells, points.columns);
  Index place = 0;
  for (const std::vector<Pack>& group : of_centres_->cells_) {
    for (const Pack& pack : group) {
      for (Index k = 0; k < pack.size; ++k)
        std::copy_n(centres_->row(pack.members[k]), points.columns, sorted.row(place++));
    }
  }
  set_centres(std::move(sorted));
}

void Cells::set_centres(Points centres) {
  centres.find_lengths();
  centres_ = std::make_unique<Points>(std::move(centres));
  Rows all(count());
  std::iota(all.begin(), all.end(), 0);
  of_centres_ = std::make_unique<Cells>(*centres_, all, kCentresInCell);
  of_centres_->fill(all, of_centres_->cells_of(*centres_, all));
}

Cells::Pack::Pack(const Points& points, std::span<const std::int32_t> its_members)
    : size(std::ssize(its_members)),
      members(its_members.begin(), its_members.end()),
      packed(size, points.columns),
      first_terms(packed.rows()) {
  members.resize(size + kSelectionSlack);
  for (Index j = 0; j < size; ++j) {
    first_terms[j] = -points.half_squares[members[j]];
    for (Index k = 0; k < points.columns; ++k) packed.at(j, k) = points.row(members[j])[k];
  }
}

void Cells::fill(const Rows& members, const Rows& cell_of_each) {
  std::vector<Rows> lists(count());
  for (std::size_t k = 0; k < members.size(); ++k) lists[cell_of_each[k]].push_back(members[k]);
  in_parallel(count(), 1000 * points_.columns, [&](Index begin, Index end) {
    for (Index cell = begin; cell < end; ++cell) {
      for (std::span<const std::int32_t> rest = lists[cell]; !rest.empty();) {
        const Pack& pack =
            cells_[cell].emplace_back(points_, rest.first(std::min(kPackedRows, std::ssize(rest))));
        rest = rest.subspan(pack.size);
      }
    }
  });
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
  const Index depth = queries.columns;
  Shortlists lists(std::ssize(rows), wanted, kPackedRows);
  std::vector<float> block(kDotsBlockRows * depth);
  // ‖a − b‖² = ‖a‖² − 2·closeness.
  std::vector<float> closeness(kDotsBlockRows * kPackedRows + kSelectionSlack);
  const auto scan = [&](const Pack& pack, std::span<const std::int32_t> askers) {
    const Index stride = pack.packed.rows();
    for (Index first = 0; first < std::ssize(askers); first += kDotsBlockRows) {
      const Index size = std::min(kDotsBlockRows, std::ssize(askers) - first);
      for (Index i = 0; i < size; ++i) {
        std::copy_n(queries.row(rows[askers[first + i]]), depth, &block[i * depth]);
        std::ranges::copy(pack.first_terms, &closeness[i * stride]);
        lists.prefetch(askers[first + i]);
      }
      add_dots(block.data(), size, pack.packed, closeness.data());
      for (Index i = 0; i < size; ++i) {
        if (const Index next = first + kDotsBlockRows + i; next < std::ssize(askers))
          prefetch_row(queries.row(rows[askers[next]]), std::min<Index>(4 * depth, 256));
        lists.offer(askers[first + i], &closeness[i * stride], pack.members.data(), pack.size);
      }
    }
  };
  // Each query's nearest cell comes first, so that little of the others gets into its list.
  for (const auto& [begin, end] :
       {std::pair<Index, Index>(0, 1), std::pair<Index, Index>(1, probes)}) {
    std::vector<Rows> askers(count());
    for (std::int32_t k = 0; k < std::ssize(rows); ++k) {
      for (Index probe = k * probes + begin; probe < k * probes + end; ++probe) {
        if (probed[probe] >= 0) askers[probed[probe]].push_back(k);
      }
    }
    for (Index cell = 0; cell < count(); ++cell) {
      for (const Pack& pack : cells_[cell]) scan(pack, askers[cell]);
    }
  }
  for (Index k = 0; k < std::ssize(rows); ++k) lists.write(k, found + k * wanted);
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
