#include "similarity/approximate_neighbors.hpp"

#include <cmath>
#include <limits>
#include <numeric>
#include <string_view>
#include <unordered_map>

#include "host/resources.hpp"
#include "kernels/random.hpp"
#include "kernels/threads.hpp"
#include "matrix/nonzeros.hpp"
#include "similarity/cells.hpp"

namespace symnmf {
namespace {

using Rows = Cells::Rows;

constexpr double kRecall = 0.965;
/// Of the sample on which the recall is measured. Each row costs an exact search.
constexpr Index kSampleRows = 1000;
constexpr Index kFewerSampleRows = 400;
constexpr Index kManyDimensions = 200;
constexpr Index kCellSize = 192;
/// Products in single precision may misplace a few, so more are measured by their differences.
constexpr Index kSpare = 2;
constexpr int kProgressSteps = 8;

/// All samples, moved to the origin and scaled into a float's range. Neither step rounds
/// differently on other processes, as a mean would.
Points in_single_precision(const Communicator& comm, const Table& A, bool is_centred,
                           double& scale) {
  require_memory(comm, static_cast<double>(A.rows()) * (8.5 * A.columns + 90),
                 "an approximate search",
                 "use fewer processes on a node with more threads, or `neighbor_search=exact`");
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
  scale = std::ldexp(1.0, -std::ilogb(comm.max(largest)));
  Points points(A.rows(), A.columns);
  for (Index i = 0; i < local_rows(A); ++i) {
    A.dense().read(i, 0, row);
    for (Index c = 0; c < A.columns; ++c)
      points.row(first + i)[c] = static_cast<float>((row[c] - centre[c]) * scale);
  }
  comm.allgather_rows(points.row(0), A.partition, A.columns);
  points.find_lengths();
  return points;
}

class Finder {
 public:
  Finder(const Communicator& comm, const Table& A, Metric metric, Index count)
      : metric_(metric),
        count_(count),
        points_(in_single_precision(comm, A, metric == Metric::Euclidean, scale_)),
        next_copy_(A.rows(), -1),
        distinct_(link_copies()),
        cells_(points_, distinct_, kCellSize) {
    own_.resize(local_rows(A));
    std::iota(own_.begin(), own_.end(), A.partition.begin(comm.process()));
    const Rows cell_of = comm.concatenate(cells_.cells_of(points_, own_));
    Rows cell_of_distinct;
    for (const std::int32_t i : distinct_) cell_of_distinct.push_back(cell_of[i]);
    cells_.fill(distinct_, cell_of_distinct);
    std::ranges::stable_sort(own_, {}, [&](std::int32_t i) { return cell_of[i]; });
  }

  /// With near ones together.
  const Rows& own_rows() const { return own_; }
  Index cells() const { return cells_.count(); }

  /// Calls `take(k, neighbors, nearest_distinct)` for each of `rows`, on threads.
  template <class Take>
  void find(std::span<const std::int32_t> rows, Index probes, const Take& take) const {
    const Index wanted = count_ + 1 + kSpare;
    const Rows found = cells_.search(points_, rows, wanted, probes);
    in_parallel(std::ssize(rows), wanted * points_.columns, [&](Index begin, Index end) {
      std::vector<Neighbor> list;
      for (Index k = begin; k < end; ++k) {
        double distinct = measure(rows[k], std::span(found).subspan(k * wanted, wanted), list);
        for (Index more = 2 * probes; std::ssize(list) < count_ && more < 2 * cells(); more *= 2) {
          distinct =
              measure(rows[k], cells_.search(points_, rows.subspan(k, 1), wanted, more), list);
        }
        list.resize(count_, {0, rows[k]});  // Only under the cosine, where zero rows are left out.
        take(k, list, distinct);
      }
    });
  }

  std::vector<std::vector<Neighbor>> lists_of(const Rows& rows, Index probes) const {
    std::vector<std::vector<Neighbor>> lists(rows.size());
    find(rows, probes, [&](Index k, const auto& list, double) { lists[k] = list; });
    return lists;
  }

 private:
  /// Only the first of equal rows is searched for, so that copies cost nothing. Returns those.
  Rows link_copies() {
    std::unordered_map<std::string_view, std::int32_t> last_copy(points_.size());
    Rows distinct;
    for (std::int32_t i = 0; i < points_.size(); ++i) {
      if (metric_ == Metric::Cosine && points_.half_squares[i] == 0) continue;
      const auto [place, is_new] =
          last_copy.try_emplace({reinterpret_cast<const char*>(points_.row(i)),
                                 4 * static_cast<std::size_t>(points_.columns)},
                                i);
      is_new ? distinct.push_back(i) : void(next_copy_[std::exchange(place->second, i)] = i);
    }
    return distinct;
  }

  /// Sorts the candidates and their copies into `list`, and returns the least distance above 0.
  double measure(Index i, std::span<const std::int32_t> candidates,
                 std::vector<Neighbor>& list) const {
    double nearest_distinct = std::numeric_limits<double>::infinity();
    list.clear();
    const float* a = points_.row(i);
    const bool is_cosine = metric_ == Metric::Cosine;
    for (const std::int32_t first : candidates) {
      if (first < 0) continue;
      const float* b = points_.row(first);
      float sum = 0;
#pragma omp simd reduction(+ : sum)
      for (Index c = 0; c < points_.columns; ++c) sum += (a[c] - b[c]) * (a[c] - b[c]);
      double distance = sum / scale_ / scale_;
      if (distance > 0) nearest_distinct = std::min(nearest_distinct, distance);
      // For unit rows, a·b = 1 − ‖a − b‖²/2.
      if (is_cosine) distance = points_.half_squares[i] > 0 ? distance / 2 - 1 : 0;
      for (Index j = first, taken = 0; j >= 0 && taken <= count_; j = next_copy_[j], ++taken) {
        if (j != i) list.push_back({distance, j});
      }
    }
    std::ranges::sort(list);
    return nearest_distinct;
  }

  Metric metric_;
  Index count_;
  double scale_ = 1;
  Points points_;
  Rows next_copy_;
  Rows distinct_;
  Cells cells_;
  Rows own_;
};

/// Rows whose true neighbours are known. Each process has a share of them.
class Sample {
 public:
  Sample(const Communicator& comm, const Finder& finder, const Table& A, Random random)
      : comm_(comm), finder_(finder) {
    const Index size = A.columns > kManyDimensions ? kFewerSampleRows : kSampleRows;
    for (Index k = comm.process(); k < size; k += comm.processes())
      rows_.push_back(static_cast<std::int32_t>(random.below(k, A.rows())));
    truth_ = finder.lists_of(rows_, finder.cells());
  }

  /// One that is as near as a true neighbour counts as one. Collective.
  double recall(Index probes) const {
    const auto lists = finder_.lists_of(rows_, probes);
    std::array<Index, 2> counts{};
    for (std::size_t k = 0; k < lists.size(); ++k) {
      for (const Neighbor& found : lists[k])
        counts[0] += found.distance <= truth_[k].back().distance ? 1 : 0;
      counts[1] += std::ssize(lists[k]);
    }
    comm_.sum(std::span<Index>(counts));
    return static_cast<double>(counts[0]) / static_cast<double>(counts[1]);
  }

 private:
  const Communicator& comm_;
  const Finder& finder_;
  Rows rows_;
  std::vector<std::vector<Neighbor>> truth_;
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

}  // namespace

Neighbors approximate_neighbors(const Communicator& comm, const Table& A, Metric metric,
                                Index count, const Pass& pass) {
  const ThreadLimit limit(pass.threads);
  Neighbors result;
  comm.together([&] {
    const Finder finder(comm, A, metric, count);
    const Index probes = enough_probes(Sample(comm, finder, A, Random(1)), finder.cells());
    const Index own = local_rows(A);
    result = {count, std::vector<Neighbor>(own * count), std::vector<double>(own)};
    for (int step = 0; step < kProgressSteps; ++step) {
      const Index begin = own * step / kProgressSteps;
      const auto rows =
          std::span(finder.own_rows()).subspan(begin, own * (step + 1) / kProgressSteps - begin);
      finder.find(rows, probes, [&](Index k, const std::vector<Neighbor>& list, double distinct) {
        const Index i = rows[k] - A.partition.begin(comm.process());
        std::ranges::copy(list, &result.lists[i * count]);
        result.nearest_distinct[i] = distinct;
      });
      if (comm.is_root() && pass.on_progress) pass.on_progress((step + 1.0) / kProgressSteps);
    }
    result.recall = Sample(comm, finder, A, Random(2)).recall(probes);
  });
  return result;
}

}  // namespace symnmf
