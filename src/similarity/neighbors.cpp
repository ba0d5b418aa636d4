#include "similarity/neighbors.hpp"

#include <fmt/core.h>

#include <cmath>
#include <limits>
#include <memory>

#include "host/resources.hpp"
#include "kernels/threads.hpp"
#include "matrix/nonzeros.hpp"
#include "similarity/approximate_neighbors.hpp"
#include "similarity/distances.hpp"
#include "similarity/point_tree.hpp"
#include "similarity/screen.hpp"

namespace symnmf {
namespace {

constexpr double kNoneFound = std::numeric_limits<double>::infinity();

/// The rows of a chunk, other than `self`, whose bound is within `limit`.
template <class T>
std::vector<Neighbor> candidates_within(const Bounds<T>& bounds, double limit, Index self) {
  constexpr Index kRun = 32;
  constexpr double kLargest = std::numeric_limits<T>::max();
  // Rounding to nearest can't carry the cut past a value of T that reaches it.
  const auto cut =
      static_cast<T>(std::clamp((bounds.offset - limit) / bounds.slope, -kLargest, kLargest));
  const Index count = std::ssize(bounds.closeness);
  std::vector<Neighbor> candidates;
  for (Index begin = 0; begin < count; begin += kRun) {
    // Most runs hold no candidate, which a loop without branches finds out in vectors.
    const Index end = std::min(begin + kRun, count);
    int passed = 0;
    for (Index j = begin; j < end; ++j) passed += bounds.closeness[j] >= cut ? 1 : 0;
    for (Index j = begin; passed > 0 && j < end; ++j) {
      if (bounds.closeness[j] < cut || j == self) continue;
      candidates.push_back({bounds.offset - bounds.slope * bounds.closeness[j], j});
    }
  }
  return candidates;
}

/// The best neighbours so far, as a sorted list for each local row.
class Search {
 public:
  Search(const Table& A, Index first_row, Metric metric, Index count)
      : A_(A),
        first_row_(first_row),
        metric_(metric),
        found_{count, std::vector<Neighbor>(local_rows(A) * count, {kNoneFound, 0}),
               std::vector<double>(local_rows(A), kNoneFound)} {}

  /// Measures the candidates exactly, from the lowest bound up, until the rest can't get in.
  template <class T>
  void refine(const Chunk& chunk, const Bounds<T>& bounds) {
    const Index i = bounds.row;
    std::vector<Neighbor> candidates =
        candidates_within(bounds, limit(i), first_row_ + i - chunk.first);
    const auto farther = [](const Neighbor& a, const Neighbor& b) {
      return a.distance > b.distance;
    };
    std::ranges::make_heap(candidates, farther);
    while (!candidates.empty() && candidates.front().distance <= limit(i)) {
      measure(i, chunk, candidates.front().index);
      std::ranges::pop_heap(candidates, farther);
      candidates.pop_back();
    }
  }

  void walk_tree(const Chunk& chunk, int threads) {
    const PointTree tree(chunk.table.dense(), found_.count + 1);
    // Near rows meet the same leaves, which are then in the cache.
    const bool is_own = chunk.first == first_row_ && chunk.rows() == local_rows(A_);
    const ThreadLimit allowed(threads);
    in_parallel(local_rows(A_), 4000, [&](Index begin, Index end) {
      std::vector<double> point(A_.columns);
      for (Index k = begin; k < end; ++k) {
        const Index i = is_own ? tree.order()[k] : k;
        A_.dense().read(i, 0, point);
        tree.search(
            point.data(), [&] { return limit(i); },
            [&](Index j) {
              if (chunk.first + j != first_row_ + i) measure(i, chunk, j);
            });
      }
    });
  }

  /// Takes cosines that are exact already.
  void take(const Chunk& chunk, const Dots& cosines) {
    const Neighbor& worst = list(cosines.row).back();
    for (Index j = 0; j < chunk.rows(); ++j) {
      if (-cosines.values[j] > worst.distance || chunk.first + j == first_row_ + cosines.row)
        continue;
      offer(cosines.row, {-cosines.values[j], chunk.first + j});
    }
  }

  Neighbors finish() && { return std::move(found_); }

 private:
  std::span<Neighbor> list(Index i) {
    return std::span(found_.lists).subspan(i * found_.count, found_.count);
  }

  /// No sample beyond this squared distance matters to row i.
  double limit(Index i) {
    const double worst = list(i).back().distance;
    if (metric_ == Metric::Euclidean) return std::max(worst, found_.nearest_distinct[i]);
    // ‖a − b‖² = ‖a‖² + ‖b‖² − 2a·b, and a unit row held in single precision is longer by 1e-7 at
    // most.
    return 2 + 2 * worst + 1e-6;
  }

  void measure(Index i, const Chunk& chunk, Index j) {
    offer(i, {metric_ == Metric::Cosine ? -dot(A_, i, chunk.table, j)
                                        : squared_distance(A_, i, chunk.table, j),
              chunk.first + j});
  }

  void offer(Index i, const Neighbor& neighbor) {
    if (neighbor.distance > 0) {
      found_.nearest_distinct[i] = std::min(found_.nearest_distinct[i], neighbor.distance);
    }
    const std::span<Neighbor> best = list(i);
    if (neighbor >= best.back()) return;
    // A short way is walked, which costs one wrong guess of a branch where bisecting costs several.
    constexpr Index kShortWay = 32;
    auto place = best.end() - 1;
    if (found_.count > kShortWay) {
      place = std::ranges::upper_bound(best, neighbor);
      std::move_backward(place, best.end() - 1, best.end());
    }
    for (; place != best.begin() && neighbor < place[-1]; --place) *place = place[-1];
    *place = neighbor;
  }

  const Table& A_;
  Index first_row_;
  Metric metric_;
  Neighbors found_;
};

}  // namespace

bool suits_tree(const Table& A) {
  // A tree prunes well only if there are many more rows than the cube has corners.
  constexpr Index kMostColumns = 12;
  constexpr Index kRowsForEachCorner = 60;
  return A.is_dense() && A.columns <= kMostColumns && A.rows() >= kRowsForEachCorner << A.columns;
}

Neighbors nearest_neighbors(const Communicator& comm, const Table& A, Metric metric, Index count,
                            const Pass& pass, NeighborSearch method) {
  // The graph that is made of the lists takes three times as much again, while it is sorted.
  require_memory(comm, 4.0 * sizeof(Neighbor) * static_cast<double>(local_rows(A) * count),
                 fmt::format("a graph of {} neighbours for each sample", count),
                 "lower `neighbors`, or run on more nodes");
  if (method == NeighborSearch::Approximate)
    return approximate_neighbors(comm, A, metric, count, pass);
  return nearest_among(comm, A, A, metric, count, pass);
}

Neighbors nearest_among(const Communicator& comm, const Table& A, const Table& B, Metric metric,
                        Index count, const Pass& pass) {
  // A row is no neighbour of itself. Those of another table get numbers that B doesn't have.
  const Index first_row = &A == &B ? A.partition.begin(comm.process()) : B.rows();
  std::unique_ptr<Search> search;
  comm.agree([&] { search = std::make_unique<Search>(A, first_row, metric, count); });
  const auto scan = [&](const std::function<void(const Chunk&)>& work) {
    for_each_chunk(comm, B, pass, ChunkOrder::Scattered, work);
  };
  if (suits_tree(B)) {
    constexpr Index kTreeRows = Index{1} << 21;
    for_each_chunk(comm, B, {pass.threads, pass.on_progress, kTreeRows}, ChunkOrder::Scattered,
                   [&](const Chunk& chunk) { search->walk_tree(chunk, pass.threads); });
  } else if (A.is_dense()) {
    const DenseScreen screen(comm, A, B);
    scan([&](const Chunk& chunk) {
      screen.for_each(chunk, pass.threads,
                      [&](const auto& bounds) { search->refine(chunk, bounds); });
    });
  } else if (metric == Metric::Euclidean) {
    const std::vector<double> lengths = squared_lengths(A);
    scan([&](const Chunk& chunk) {
      screen_sparse(A, lengths, chunk, pass.threads,
                    [&](const auto& bounds) { search->refine(chunk, bounds); });
    });
  } else {
    scan([&](const Chunk& chunk) {
      for_each_dots(A, chunk, Partners::All, pass.threads,
                    [&](const Dots& cosines) { search->take(chunk, cosines); });
    });
  }
  return std::move(*search).finish();
}

}  // namespace symnmf
