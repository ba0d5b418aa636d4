#pragma once

#include <numeric>

#include "kernels/threads.hpp"
#include "solver/supports/held_rows.hpp"

namespace symnmf {

/// This process's share of ⟨D, MD⟩: the terms Mᵢⱼ⟨dᵢ, dⱼ⟩ of its own rows j.
template <class T>
class Curvature {
 public:
  /// `D` has the own rows, and counts only in those that have `moved`.
  Curvature(const RowStore<T>& D, RowList moved, Index own_rows, Index rank)
      : D_(D), moved_(moved), rank_(rank), has_moved_(own_rows / 64 + 1) {
    for (const std::int32_t j : moved) has_moved_[j / 64] |= std::uint64_t{1} << j % 64;
  }

  double of(const SparseParts& M, const Arrivals<T>& arrived) const {
    const auto own = [&](Index m) { return std::pair(moved_[m], D_[moved_[m]]); };
    const auto ghost = [&](Index m) {
      return std::pair(arrived.rows[m].ghost, arrived.rows[m].entries);
    };
    return sum_over(M.own, std::ssize(moved_), own) +
           sum_over(M.by_ghost, std::ssize(arrived.rows), ghost);
  }

 private:
  static constexpr Index kAhead = 8;

  struct Edge {
    std::int32_t move, j;
    T weight;
  };

  /// `move_of(m)` gives a row i of `part`, or −1 for none, and dᵢ.
  template <class MoveOf>
  double sum_over(const CompressedRows& part, Index moves, const MoveOf& move_of) const {
    constexpr Index kMoveWork = 1000;
    constexpr Index kEdgesAtOnce = 2048;
    const ThreadRuns runs(moves, kMoveWork);
    std::vector<double> sums(runs.size());
    runs.for_each([&](int run, Index m, Index end) {
      std::vector<T> d(rank_);
      std::vector<Edge> edges;
      while (m < end) {
        // The edges between moved rows are listed first, so that their rows can be fetched early.
        Index count = 0;
        for (; m < end && count < kEdgesAtOnce; ++m) {
          const Index i = move_of(m).first;
          if (i < 0) continue;
          const Index first = part.starts()[i], last = part.starts()[i + 1];
          fetch_soon(part.indices() + last + 256);
          fetch_soon(part.values<T>() + last + 256);
          const Index room = count + last - first + 2 * kAhead;
          if (room > std::ssize(edges)) edges.resize(2 * room);
          for (Index e = first; e < last; ++e) {
            const std::int32_t j = part.indices()[e];
            edges[count] = {static_cast<std::int32_t>(m), j, part.values<T>()[e]};
            count += has_moved_[j >> 6] >> (j & 63) & 1;
          }
        }
        sums[run] += sum_edges(edges.data(), count, move_of, d.data());
      }
    });
    return std::reduce(sums.begin(), sums.end());
  }

  /// `d` is r zeros, for scratch.
  template <class MoveOf>
  double sum_edges(const Edge* edges, Index count, const MoveOf& move_of, T* d) const {
    double sum = 0;
    for (Index e = 0; e < count;) {
      const std::int32_t m = edges[e].move;
      const SparseRow<T> move = move_of(m).second;
      for (const auto [column, value] : move) d[column] = value;
      for (; e < count && edges[e].move == m; ++e) {
        D_.prefetch_extent(edges[e + 2 * kAhead].j);
        D_.prefetch(edges[e + kAhead].j);
        fetch_soon(move_of(edges[e + kAhead].move).second.data());
        T dot = 0;
        for (const auto [column, value] : D_[edges[e].j]) dot += d[column] * value;
        sum += double{edges[e].weight} * dot;
      }
      for (const auto [column, value] : move) d[column] = 0;
    }
    return sum;
  }

  const RowStore<T>& D_;
  RowList moved_;
  Index rank_;
  std::vector<std::uint64_t> has_moved_;
};

}  // namespace symnmf
