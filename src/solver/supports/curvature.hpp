#pragma once

#include <numeric>

#include "kernels/threads.hpp"
#include "solver/supports/held_rows.hpp"

namespace symnmf {

/// The listed own rows' share of ⟨D, MD⟩, where D is zero but in the slots `moved`.
template <class T>
double curvature(const HeldRows& held, const RowStore<T>& D, RowList rows, RowList moved,
                 Index rank) {
  constexpr Index kRowWork = 1000;
  constexpr Index kRowsAtOnce = 256;
  constexpr Index kAhead = 8;
  struct Edge {
    std::int32_t from, to;
    T weight;
  };
  std::vector<std::uint64_t> has_moved(held.count() / 64 + 1);
  for (const std::int32_t slot : moved) has_moved[slot / 64] |= std::uint64_t{1} << slot % 64;
  const ThreadRuns runs(std::ssize(rows), kRowWork);
  std::vector<double> parts(runs.size());
  runs.for_each([&](int run, Index begin, Index end) {
    std::vector<T> d(rank);
    std::vector<Edge> edges;
    for (Index first = begin; first < end; first += kRowsAtOnce) {
      // The edges between moved rows are listed first, so that their rows can be fetched early.
      Index count = 0;
      for (Index m = first; m < std::min(first + kRowsAtOnce, end); ++m) {
        held.prefetch_neighbors<T>(rows.subspan(m));
        const Index room = count + held.degree(rows[m]) + 2 * kAhead;
        if (room > std::ssize(edges)) edges.resize(2 * room);
        held.for_each_neighbor<T>(rows[m], [&](std::uint32_t slot, T weight) {
          edges[count] = {held.slot_of(rows[m]), static_cast<std::int32_t>(slot), weight};
          count += has_moved[slot / 64] >> slot % 64 & 1;
        });
      }
      double sum = 0;
      for (Index e = 0; e < count;) {
        const std::int32_t from = edges[e].from;
        for (const auto [j, value] : D[from]) d[j] = value;
        for (; e < count && edges[e].from == from; ++e) {
          D.prefetch_extent(edges[e + 2 * kAhead].to);
          D.prefetch(edges[e + kAhead].to);
          D.prefetch(edges[e + kAhead].from);
          T dot = 0;
          for (const auto [j, value] : D[edges[e].to]) dot += d[j] * value;
          sum += double{edges[e].weight} * dot;
        }
        for (const auto [j, value] : D[from]) d[j] = 0;
      }
      parts[run] += sum;
    }
  });
  return std::reduce(parts.begin(), parts.end());
}

}  // namespace symnmf
