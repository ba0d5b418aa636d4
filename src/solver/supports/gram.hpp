#pragma once

// G = XᵀX for a sweep on the supports. Along X + γD it is G + γA + γ²B, with A = XᵀD + DᵀX and
// B = DᵀD. The rows read G + (ρ₂/2)·11ᵀ in its place.

#include <functional>
#include <memory>
#include <numeric>
#include <vector>

#include "kernels/fetch_soon.hpp"
#include "kernels/support_row.hpp"
#include "solver/problem.hpp"

namespace symnmf {

/// About the multiply-adds that a row is worth, for sharing rows among threads.
inline constexpr Index kSupportRowWork = 4000;

template <class T>
struct MovedEntry {
  T x, d;
  std::int32_t column;
};

/// What a row adds to A and B, at the columns of two of its entries.
template <class T>
Eigen::Array2d move_terms(const MovedEntry<T>& one, const MovedEntry<T>& other) {
  const double x = one.x, d = one.d;
  return {d * other.x + x * other.d, d * other.d};
}

/// Rows that move, each by ascending column, behind a head that has its length for a column.
template <class T>
using MovedRows = std::vector<MovedEntry<T>>;

template <class T, class Visit>
void for_each_moved(std::span<const MovedRows<T>> lists, const Visit& visit) {
  for (const MovedRows<T>& list : lists) {
    for (std::size_t head = 0; head < list.size(); head += 1 + list[head].column)
      visit(std::span(list).subspan(head + 1, list[head].column));
  }
}

/// The entries of moved rows, sorted by column. Each row of A and B can then be made by one thread,
/// while it is in the nearest cache.
template <class T>
class MovesByColumn {
 public:
  /// An entry, and how much of its row lies before it and from it on.
  struct Mention {
    const MovedEntry<T>* entry;
    std::int32_t before, rest;

    std::span<const MovedEntry<T>> row() const { return {entry - before, entry + rest}; }
    std::span<const MovedEntry<T>> tail() const { return {entry, entry + rest}; }
  };

  MovesByColumn() = default;
  /// `place` gives a column's number below `count`, or `count` to leave it out.
  template <class Place>
  MovesByColumn(std::span<const MovedRows<T>> lists, Index count, const Place& place)
      : starts_(count + 3) {
    for_each_moved(lists, [&](std::span<const MovedEntry<T>> row) {
      for (const MovedEntry<T>& entry : row) ++starts_[place(entry.column) + 2];
    });
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    reserve_on_huge_pages(mentions_, starts_[count + 1] + 1);
    mentions_.resize(starts_[count + 1] + 1);  // The last takes those left out, with no branch.
    for_each_moved(lists, [&](std::span<const MovedEntry<T>> row) {
      const auto length = static_cast<std::int32_t>(row.size());
      for (std::int32_t k = 0; k < length; ++k) {
        const Index a = place(row[k].column);
        mentions_[starts_[a + 1]] = {&row[k], k, length - k};
        starts_[a + 1] += a < count ? 1 : 0;
      }
    });
    mentions_.pop_back();
  }

  Index size() const { return std::ssize(mentions_); }
  bool has(Index a) const { return starts_[a] < starts_[a + 1]; }
  template <class Visit>
  void for_each_in(Index a, const Visit& visit) const {
    constexpr Index kAhead = 6;
    for (Index m = starts_[a]; m < starts_[a + 1]; ++m) {
      const Mention& ahead = mentions_[std::min(m + kAhead, size() - 1)];
      fetch_soon(ahead.entry, std::min<Index>(ahead.rest * sizeof(MovedEntry<T>), 256));
      visit(mentions_[m]);
    }
  }

 private:
  std::vector<Index> starts_;
  std::vector<Mention> mentions_;
};

/// What F along D needs of A and B. Each pair is for A and for B.
struct MoveSums {
  Eigen::Array2d with_g{0, 0};   ///< ⟨G + (ρ₂/2)·11ᵀ, ·⟩.
  Eigen::Array2d squares{0, 0};  ///< ‖·‖².
  double mixed = 0;              ///< ⟨A, B⟩.
};

struct GramTotals {
  double squared_norm = 0;
  double sum = 0;
};

/// A visit to some own rows, numbered from 0, each with its candidates and Gx.
template <class T>
struct RowPass {
  Index rows = 0;
  double prune = 0;
  int passes = 0;  ///< Of sBSUM over each row before it is visited; 0 leaves x as it is.
  std::function<double(Index)> m_ii{};
  /// Adds a row's x and Yᵢ to the scratch.
  std::function<void(Index, SupportRow<T>&)> load;
  /// Its first argument is the run of `ThreadRuns(rows, kSupportRowWork)`.
  std::function<void(int, Index, SupportRow<T>&)> visit;
};

/// It is zero at first. All calls but `diagonal` are collective.
template <class T>
class Gram {
 public:
  virtual ~Gram() = default;

  virtual void visit_rows(const RowPass<T>& pass) const = 0;
  virtual Eigen::VectorXd diagonal() const = 0;
  virtual GramTotals totals() const = 0;

  /// Takes this process's rows of a move, for the next two calls.
  virtual void begin_move(std::vector<MovedRows<T>> lists) = 0;
  virtual MoveSums move_sums() const = 0;
  /// G += γA + γ²B, which ends the move.
  virtual void advance(double step) = 0;
};

/// Whether the full form is the faster, for an X with that many nonzeros. The sparse form pays for
/// each pair of a row's candidates, and the full one for each column.
inline bool suits_full_gram(const RowBlock& M, Index rank, bool is_pruned, double nonzeros) {
  constexpr Index kAlwaysFull = 512;
  constexpr Index kNeverFull = 8192;  // It would take over a gigabyte on each process.
  constexpr double kColumnsForPair = 16;
  if (rank <= kAlwaysFull || rank > kNeverFull) return rank <= kAlwaysFull;
  const auto n = static_cast<double>(M.size());
  const auto r = static_cast<double>(rank);
  // Without pruning, the neighbours' columns are all candidates.
  const double degree = static_cast<double>(M.facts().nonzeros) / n;
  const double pairs = std::pow(nonzeros / n * (is_pruned ? 1 : std::max(degree, 1.0)), 2);
  return kColumnsForPair * pairs >= r;
}

/// All r² entries, on every process. A row then costs r too, but in SIMD vectors.
template <class T>
std::unique_ptr<Gram<T>> make_full_gram(const Problem& problem);
/// Only the nonzeros, with the rows of G dealt to the processes.
template <class T>
std::unique_ptr<Gram<T>> make_sparse_gram(const Problem& problem);

}  // namespace symnmf
