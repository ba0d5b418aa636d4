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
constexpr Index kPackedRows = 1024;

/// The own part of a random list of all processes' members.
struct Draw {
  Draw(const Communicator& comm, const Cells::Rows& members, Index size) {
    const Partition blocks = comm.partition_of(std::ssize(members));
    std::vector<Index> order;
    if (comm.is_root()) {
      const std::vector<Index> all = Random(0).permutation(blocks.rows());
      order.assign(all.begin(), all.begin() + size);
    }
    comm.broadcast(order);
    for (std::int32_t place = 0; place < size; ++place) {
      const Index member = order[place] - blocks.begin(comm.process());
      if (member < 0 || member >= std::ssize(members)) continue;
      places.push_back(place);
      rows.push_back(members[member]);
    }
  }

  Cells::Rows places, rows;
};

/// The mean of the drawn rows in each cell, which its owner sums in the order of the draw. An empty
/// cell keeps its centre. `cell_of` may cover only the first rows.
Points means_of(const Communicator& comm, const Points& points, const Draw& draw,
                const Cells::Rows& cell_of, const Points& before) {
  const Partition owners = Partition::by_shares(before.size(), comm.processes());
  std::vector<int> destinations;
  for (const std::int32_t cell : cell_of) destinations.push_back(owners.owner(cell));
  const Route route(comm, destinations);
  const Points rows = send_points(route, points, draw.rows);
  const Cells::Rows cells = route.send(cell_of);
  const Cells::Rows places = route.send(draw.places);
  Cells::Rows order(cells.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](std::int32_t k) { return places[k]; });

  Points means(before.size(), before.columns);
  std::vector<float> sizes(before.size());
  for (const std::int32_t cell : cells) ++sizes[cell];
  for (const std::int32_t k : order) {
    float* mean = means.row(cells[k]);
    const float share = 1 / sizes[cells[k]];
    for (Index c = 0; c < means.columns; ++c) mean[c] += share * rows.row(k)[c];
  }
  for (Index cell = owners.begin(comm.process()); cell < owners.end(comm.process()); ++cell) {
    if (sizes[cell] == 0) std::copy_n(before.row(cell), means.columns, means.row(cell));
  }
  comm.allgather_rows(means.row(0), owners, means.columns);
  return means;
}

}  // namespace

void Points::find_lengths() {
  for (Index i = 0; i < size(); ++i)
    half_squares[i] = std::transform_reduce(row(i), row(i) + columns, row(i), 0.0F) / 2;
}

Points send_points(const Route& route, const Points& points, std::span<const std::int32_t> rows) {
  Points arrived(route.arriving().rows(), points.columns);
  route.send_rows(
      points.columns, [&](Index k) { return points.row(rows[k]); }, arrived.row(0));
  return arrived;
}

Index queries_in_batch(Index probes, Index wanted) {
  constexpr Index kProbesInBatch = Index{1} << 19;
  return std::max(kProbesInBatch / std::max(probes, wanted), kDotsBlockRows);
}

Cells::Cells(const Communicator& comm, const Points& points, const Rows& members, Index cell_size)
    : cells_(1) {
  const Index cells = comm.sum(Index{std::ssize(members)}) / cell_size;
  if (cells < kFewestCells) return;
  cells_.resize(cells);
  const Draw draw(comm, members, cells * kSampleForEach);
  const Rows first(draw.places.begin(), std::ranges::lower_bound(draw.places, cells));
  set_centres(means_of(comm, points, draw, first, Points(cells, points.columns)));
  for (int step = 0; step < kLloydSteps; ++step)
    set_centres(means_of(comm, points, draw, cells_of(points, draw.rows), *centres_));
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
  of_centres_ = std::make_unique<Cells>(Communicator(), *centres_, all, kCentresInCell);
  of_centres_->fill(*centres_, all, of_centres_->cells_of(*centres_, all));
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

void Cells::fill(const Points& points, const Rows& members, const Rows& cell_of_each) {
  std::vector<Rows> lists(count());
  for (std::size_t k = 0; k < members.size(); ++k) lists[cell_of_each[k]].push_back(members[k]);
  in_parallel(count(), 1000 * points.columns, [&](Index begin, Index end) {
    for (Index cell = begin; cell < end; ++cell) {
      for (std::span<const std::int32_t> rest = lists[cell]; !rest.empty();) {
        const Pack& pack =
            cells_[cell].emplace_back(points, rest.first(std::min(kPackedRows, std::ssize(rest))));
        rest = rest.subspan(pack.size);
      }
    }
  });
}

Cells::Probes Cells::nearest_cells(const Points& queries, std::span<const std::int32_t> rows,
                                   Index probes) const {
  probes = std::min(probes, count());
  Probes nearest{{0}, {}, std::vector(rows.size(), Shortlists::kLowest)};
  for (Index k = 1; k <= std::ssize(rows); ++k) nearest.starts.push_back(k * probes);
  if (probes < count()) {
    // Several times as many centres are looked at as are wanted.
    const Probes upper = of_centres_->nearest_cells(queries, rows, 3 + 6 * probes / kCentresInCell);
    nearest.cells = of_centres_->search(queries, rows, probes, upper).members;
    return nearest;
  }
  for (Index k = 0; k < nearest.starts.back(); ++k)
    nearest.cells.push_back(static_cast<std::int32_t>(k % probes));
  return nearest;
}

Cells::Rows Cells::cells_of(const Points& queries, std::span<const std::int32_t> rows) const {
  Rows cells = nearest_cells(queries, rows, 1).cells;
  std::ranges::replace(cells, -1, 0);
  return cells;
}

void Cells::search_batch(const Points& queries, std::span<const std::int32_t> rows, Index begin,
                         Index end, const Probes& probes, Found& found) const {
  const Index wanted = std::ssize(found.members) / std::ssize(rows);
  const Index depth = queries.columns;
  rows = rows.subspan(begin, end - begin);
  Shortlists lists(std::ssize(rows), wanted, kPackedRows);
  for (Index k = begin; k < end; ++k) lists.set_least(k - begin, probes.least[k]);
  std::vector<float> block(kDotsBlockRows * depth);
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
  for (const bool is_first : {true, false}) {
    std::vector<Rows> askers(count());
    for (Index k = begin; k < end; ++k) {
      const Index second = probes.starts[k] + 1;
      for (Index probe = is_first ? second - 1 : second;
           probe < (is_first ? second : probes.starts[k + 1]); ++probe) {
        const std::int32_t cell = probes.cells[probe];
        if (cell >= 0 && !cells_[cell].empty())
          askers[cell].push_back(static_cast<std::int32_t>(k - begin));
      }
    }
    for (Index cell = 0; cell < count(); ++cell) {
      for (const Pack& pack : cells_[cell]) scan(pack, askers[cell]);
    }
  }
  for (Index k = begin; k < end; ++k)
    lists.write(k - begin, {&found.scores[k * wanted], &found.members[k * wanted]});
}

Cells::Found Cells::search(const Points& queries, std::span<const std::int32_t> rows, Index wanted,
                           const Probes& probes) const {
  Found found{Rows(rows.size() * wanted), std::vector<float>(rows.size() * wanted)};
  const Index each = probes.starts.back() / std::max<Index>(std::ssize(rows), 1);
  const Index batch = queries_in_batch(each, wanted);
  in_parallel(std::ssize(rows), 200 * each * queries.columns, [&](Index begin, Index end) {
    for (; begin < end; begin += batch)
      search_batch(queries, rows, begin, std::min(begin + batch, end), probes, found);
  });
  return found;
}

}  // namespace symnmf
