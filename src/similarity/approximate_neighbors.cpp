#include "similarity/approximate_neighbors.hpp"

#include <cmath>

#include "host/resources.hpp"
#include "kernels/random.hpp"
#include "kernels/threads.hpp"
#include "matrix/nonzeros.hpp"
#include "similarity/cell_index.hpp"

namespace symnmf {
namespace {

constexpr double kRecall = 0.965;
/// Of the sample on which the recall is measured. Each row costs an exact search.
constexpr Index kSampleRows = 1000;
constexpr Index kFewerSampleRows = 400;
constexpr Index kManyDimensions = 200;

/// The own samples, moved to the origin and scaled into a float's range. Neither step rounds
/// differently on other processes, as a mean would.
CellIndex index_of(const Communicator& comm, const Table& A, Metric metric, Index count) {
  require_memory(comm, static_cast<double>(local_rows(A) * (12 * A.columns + 90)),
                 "an approximate search", "run on more nodes, or use `neighbor_search=exact`");
  const bool is_centred = metric == Metric::Euclidean;
  const Index first = A.partition.begin(comm.process());
  std::vector<double> centre(A.columns), row(A.columns);
  constexpr Index kRowsInCentre = 15;
  std::vector<double> few;
  for (Index k = 0; k < kRowsInCentre && is_centred; ++k) {
    const Index i = k * A.rows() / kRowsInCentre - first;
    if (i < 0 || i >= local_rows(A)) continue;
    A.dense().read(i, 0, row);
    few.insert(few.end(), row.begin(), row.end());
  }
  few = comm.concatenate(few);
  for (std::size_t k = 0; k < few.size(); ++k) centre[k % A.columns] += few[k] / kRowsInCentre;
  double largest = 1e-140;
  for (Index i = 0; i < local_rows(A); ++i) {
    A.dense().read(i, 0, row);
    for (Index c = 0; c < A.columns; ++c) largest = std::max(largest, std::abs(row[c] - centre[c]));
  }
  const double scale = std::ldexp(1.0, -std::ilogb(comm.max(largest)));
  Points points(local_rows(A), A.columns);
  for (Index i = 0; i < local_rows(A); ++i) {
    A.dense().read(i, 0, row);
    for (Index c = 0; c < A.columns; ++c)
      points.row(i)[c] = static_cast<float>((row[c] - centre[c]) * scale);
  }
  return {comm, std::move(points), scale, metric, count};
}

/// Rows whose true neighbours are known. Each process has those that lie in its cells.
class Sample {
 public:
  Sample(const Communicator& comm, const CellIndex& index, const Table& A, Random random)
      : comm_(comm), index_(index) {
    const Cells::Rows& ids = index.ids();
    for (Index k = 0; k < (A.columns > kManyDimensions ? kFewerSampleRows : kSampleRows); ++k) {
      const Index row = random.below(k, A.rows());
      const auto held = std::ranges::lower_bound(ids, row);
      if (held != ids.end() && *held == row)
        points_.push_back(static_cast<std::int32_t>(held - ids.begin()));
    }
    truth_ = index.find(points_, index.cells());
  }

  /// One that is as near as a true neighbour counts as one. Collective.
  double recall(Index probes) const {
    const Neighbors found = index_.find(points_, probes);
    std::array<Index, 2> counts{0, std::ssize(found.lists)};
    for (Index k = 0; k < std::ssize(points_); ++k) {
      for (const Neighbor& neighbor : found.of(k))
        counts[0] += neighbor.distance <= truth_.of(k).back().distance ? 1 : 0;
    }
    comm_.sum(std::span<Index>(counts));
    return static_cast<double>(counts[0]) / static_cast<double>(counts[1]);
  }

 private:
  const Communicator& comm_;
  const CellIndex& index_;
  Cells::Rows points_;
  Neighbors truth_;
};

/// Doubles until the recall is reached, and then bisects to within a tenth.
Index enough_probes(const Sample& sample, Index cells) {
  Index enough = 4;
  while (enough < cells && sample.recall(enough) < kRecall) enough *= 2;
  for (Index too_few = enough / 2; enough - too_few > 1 + enough / 10;) {
    const Index middle = (too_few + enough) / 2;
    (sample.recall(middle) < kRecall ? too_few : enough) = middle;
  }
  return enough;
}

/// Takes the lists of some of the index's points to the owners of their rows of A.
void hand_back(const Communicator& comm, const Table& A, const CellIndex& index,
               std::span<const std::int32_t> points, const Neighbors& found, Neighbors& result) {
  Cells::Rows rows;
  std::vector<int> owners;
  for (const std::int32_t point : points)
    owners.push_back(A.partition.owner(rows.emplace_back(index.ids()[point])));
  const Route route(comm, owners);
  const Neighbors arrived{found.count, route.send(found.lists, found.count),
                          route.send(found.nearest_distinct)};
  rows = route.send(rows);
  for (Index k = 0; k < std::ssize(rows); ++k) {
    const Index i = rows[k] - A.partition.begin(comm.process());
    std::ranges::copy(arrived.of(k), &result.lists[i * found.count]);
    result.nearest_distinct[i] = arrived.nearest_distinct[k];
  }
}

}  // namespace

Neighbors approximate_neighbors(const Communicator& comm, const Table& A, Metric metric,
                                Index count, const Pass& pass) {
  const ThreadLimit limit(pass.threads);
  Neighbors result;
  comm.together([&] {
    const CellIndex index = index_of(comm, A, metric, count);
    const Index probes = enough_probes(Sample(comm, index, A, Random(1)), index.cells());
    result = {count, std::vector<Neighbor>(local_rows(A) * count),
              std::vector<double>(local_rows(A))};
    const Cells::Rows order = index.by_cell();
    const Index held = std::ssize(order);
    const Index steps = comm.max(1 + held / (index.batch(probes) * pass.threads));
    for (Index step = 0; step < steps; ++step) {
      const std::span points(order.begin() + held * step / steps,
                             order.begin() + held * (step + 1) / steps);
      hand_back(comm, A, index, points, index.find(points, probes), result);
      if (comm.is_root() && pass.on_progress)
        pass.on_progress(static_cast<double>(step + 1) / static_cast<double>(steps));
    }
    result.recall = Sample(comm, index, A, Random(2)).recall(probes);
  });
  return result;
}

}  // namespace symnmf
