// The parallel vsBSUM sweep of bsum/parallel_bsum.cpp, on the nonzeros of X. Y = MX is never
// stored: a row of it is summed from the neighbours' rows when it is needed. G is summed afresh
// after each sweep, so nothing drifts, and a snapshot needs no G.

#include <numeric>

#include "kernels/threads.hpp"
#include "solver/bsum/round_schedule.hpp"
#include "solver/engine.hpp"
#include "solver/packed_rows.hpp"
#include "solver/supports/curvature.hpp"
#include "solver/supports/gram.hpp"
#include "solver/supports/held_rows.hpp"

namespace symnmf {
namespace {

/// Work on all rows at once goes in this many parts, which bounds its temporary memory.
constexpr Index kParts = 4;

template <class T>
class SupportEngine final : public Engine {
 public:
  SupportEngine(const Problem& problem, Random random, const SparseRows& start, double prune)
      : problem_(problem),
        prune_(static_cast<T>(prune)),
        has_diagonal_(std::ranges::any_of(problem.M.facts().diagonal, std::identity())),
        held_(problem.M, problem.options.exchange),
        schedule_(problem, random),
        X_(held_.count()),
        D_(own_rows()) {
    assign(start, X_, held_.slot_of(0));
    for (Index part = 0; part < kParts; ++part) {
      const Index first = own_rows() * part / kParts;
      std::vector<std::int32_t> rows(own_rows() * (part + 1) / kParts - first);
      std::iota(rows.begin(), rows.end(), first);
      const Arrivals<T> arrived = held_.template share<T>(rows, [&](Index i) { return own_x(i); });
      for (const auto& row : arrived.rows) X_.set(row.slot, row.entries);
    }
    refresh();
  }

  void sweep(Index sweep) override {
    schedule_.begin_sweep(sweep);
    for (int round = 0; round < schedule_.count(); ++round) {
      const RowList rows = schedule_.own_rows(round);
      const double linear_term =
          propose(by_cluster(rows), static_cast<T>(schedule_.momentum(round)));
      std::vector<std::int32_t> moved;
      std::ranges::copy_if(rows, std::back_inserter(moved),
                           [&](Index i) { return !D_[i].empty(); });
      const Arrivals<T> arrived = held_.template share<T>(moved, [&](Index i) { return D_[i]; });
      const Line line = line_along(
          linear_term,
          Curvature<T>(D_, moved, own_rows(), problem_.rank).of(sparse_parts(problem_.M), arrived));
      const double step = schedule_.choose_step(line, sweep, round);
      advance_x(moved, arrived, static_cast<T>(step));
      if (round + 1 < schedule_.count()) G_->advance(step);
    }
    refresh();
  }

  bool descends() const override { return problem_.options.step == Step::Search; }
  double& drift() override { return drift_; }
  void refresh() override {
    find_peaks();
    find_gram();
    drift_ = 0;
  }
  Measurement measure(double seconds, unsigned flags) const override {
    const GramTotals totals = G_->totals();
    return combine_sums(problem_, gradient_sums(), totals.squared_norm, totals.sum, seconds, flags);
  }
  Measures measure_afresh(Precision /*precision*/) const override { return measure(0, 0).measures; }
  Eigen::VectorXd column_squares() const override { return G_->diagonal(); }

  Index own_nonzeros() const override { return own_nonzeros_; }
  std::vector<std::int32_t> largest_columns() const override { return peaks_; }
  std::pair<Index, Index> readable_rows() const override {
    const Index first = problem_.M.first_row();
    return held_.holds_all() ? std::pair(Index{0}, held_.count())
                             : std::pair(first, first + own_rows());
  }
  RowMatrix read(Index first, Index count) const override {
    RowMatrix rows = RowMatrix::Zero(count, problem_.rank);
    for (Index i = 0; i < count; ++i) {
      for (const auto [j, value] : X_[held_.slot_of(first + i - problem_.M.first_row())])
        rows(i, j) = problem_.x_scale * value;
    }
    return rows;
  }
  SparseRows own_sparse_rows() const override { return in_users_units(X_, held_.slot_of(0)); }

  void save(Snapshot& snapshot) const override {
    save_packed(problem_.comm, own_sparse_rows(), "X", snapshot);
    if (schedule_.has_momentum())
      save_packed(problem_.comm, in_users_units(D_, 0), "last_moves", snapshot);
    schedule_.save(snapshot);
  }

  void restore(const Snapshot& snapshot) {
    schedule_.restore(snapshot);
    if (schedule_.has_momentum())
      assign(saved_nonzeros(problem_, snapshot, "last_moves", 1 / problem_.x_scale), D_, 0);
  }

 private:
  /// What one thread makes of its rows in a round.
  struct alignas(64) Proposals {
    MovedRows<T> list;
    RowQueue<T> grown;
    std::vector<Nonzero<T>> move;  ///< Scratch.
    double linear_term = 0;
  };

  Index own_rows() const { return problem_.M.local_rows(); }
  SparseRow<T> own_x(Index i) const { return X_[held_.slot_of(i)]; }

  /// Most likely enough for the `MovedRows` of that many rows.
  Index list_length(Index rows) const { return rows * (4 + 2 * own_nonzeros_ / (own_rows() + 1)); }

  /// The own rows begin at row `first` of `store`.
  static void assign(const SparseRows& own, RowStore<T>& store, Index first) {
    std::vector<Nonzero<T>> row;
    for (Index i = 0; i < own.rows(); ++i) {
      row.clear();
      for (Index e = own.starts[i]; e < own.starts[i + 1]; ++e) {
        if (const auto value = static_cast<T>(own.values[e]); value != 0)
          row.push_back({own.indices[e], value});
      }
      store.set(first + i, row);
    }
  }

  Index count_own(const RowStore<T>& store, Index first) const {
    Index count = 0;
    for (Index i = 0; i < own_rows(); ++i) count += std::ssize(store[first + i]);
    return count;
  }

  SparseRows in_users_units(const RowStore<T>& store, Index first) const {
    SparseRows own;
    own.starts.reserve(own_rows() + 1);
    own.indices.reserve(count_own(store, first));
    own.values.reserve(own.indices.capacity());
    for (Index i = 0; i < own_rows(); ++i, own.end_row()) {
      for (const auto [j, value] : store[first + i]) own.append(j, problem_.x_scale * value);
    }
    return own;
  }

  void find_peaks() {
    peaks_.resize(own_rows());
    in_parallel(own_rows(), kSupportRowWork / 100, [&](Index begin, Index end) {
      for (Index i = begin; i < end; ++i) {
        const SparseRow<T> x = own_x(i);
        peaks_[i] = x.empty() ? 0 : std::ranges::max(x, {}, &Nonzero<T>::value).column;
      }
    });
  }

  /// XᵀX is the B of a move from 0 to X.
  void find_gram() {
    G_.reset();
    own_nonzeros_ = count_own(X_, held_.slot_of(0));
    const double nonzeros = problem_.comm.sum(static_cast<double>(own_nonzeros_));
    G_ = suits_full_gram(problem_.M, problem_.rank, prune_ > 0, nonzeros)
             ? make_full_gram<T>(problem_)
             : make_sparse_gram<T>(problem_);
    for (Index part = 0; part < kParts; ++part) {
      const Index first = own_rows() * part / kParts;
      const ThreadRuns runs(own_rows() * (part + 1) / kParts - first, kSupportRowWork / 100);
      std::vector<MovedRows<T>> lists(runs.size());
      runs.for_each([&](int run, Index begin, Index end) {
        MovedRows<T> list;
        reserve_on_huge_pages(list, list_length(end - begin));
        for (Index i = first + begin; i < first + end; ++i) {
          const SparseRow<T> x = own_x(i);
          list.push_back({0, 0, static_cast<std::int32_t>(x.size())});
          for (const auto [j, value] : x) list.push_back({0, value, j});
        }
        lists[run] = std::move(list);
      });
      G_->begin_move(std::move(lists));
      G_->advance(1);
    }
  }

  /// Rows of one cluster need the same rows of G and of X, which then stay in the cache.
  std::vector<std::int32_t> by_cluster(RowList rows) const {
    std::vector<Index> next(problem_.rank + 1);
    for (const Index i : rows) ++next[peaks_[i] + 1];
    std::partial_sum(next.begin(), next.end(), next.begin());
    std::vector<std::int32_t> sorted(rows.size());
    for (const std::int32_t i : rows) sorted[next[peaks_[i]]++] = i;
    return sorted;
  }

  /// Adds x and Yᵢ of the first of the rows.
  void load(RowList rows, T prune, SupportRow<T>& row) const {
    held_.prefetch_ahead(rows, X_);
    const SparseRow<T> x = own_x(rows[0]);
    std::int32_t* next = row.room_to_touch(0, std::ssize(x));
    row.small = 0;
    row.support_size = std::ssize(x);
    for (const auto [j, value] : x) {
      *next++ = j;
      row.all_x[j] = value;
      row.small = std::max(row.small, prune * value);
    }
    T* const y = row.all_y.data();
    const std::int32_t* end = row.touched.data() + row.touched.size();
    held_.template for_each_neighbor<T>(rows[0], [&](std::int32_t slot, T weight) {
      const SparseRow<T> neighbor = X_[slot];
      if (std::ssize(neighbor) > end - next) {
        next = row.room_to_touch(next - row.touched.data(), std::ssize(neighbor));
        end = row.touched.data() + row.touched.size();
      }
      for (const Nonzero<T>& entry : neighbor) {
        *next++ = entry.column;
        y[entry.column] += weight * entry.value;
      }
    });
    row.touched_count = next - row.touched.data();
  }

  /// A small entry may not grow, and goes to zero if it falls. Dropping one that would grow could
  /// make the whole direction rise, and the run stall.
  void prune(SupportRow<T>& row) const {
    const T small = prune_ * *std::max_element(&row.x[0], &row.x[row.count]);
    for (Index k = 0; k < row.count; ++k) {
      if (row.x[k] < small) row.x[k] = row.x[k] < row.start[k] ? 0 : row.start[k];
    }
  }

  /// Replaces the row's last move by its new one, and lists that.
  void take_move(std::int32_t i, SupportRow<T>& row, T momentum, Proposals& made) {
    // Squares of smaller values would be subnormal, which some processors handle very slowly.
    const auto least = static_cast<T>(sizeof(T) == 8 ? 1e-100 : 1e-16);
    T* last = row.all_x.data();
    for (const auto [j, value] : D_[i]) last[j] = value;
    for (Index k = 0; k < row.count; ++k) row.x[k] += momentum * last[row.columns[k]];
    for (const auto [j, value] : D_[i]) last[j] = 0;
    if (prune_ > 0 && row.count > 0) prune(row);
    // Few candidates move, and which is hard to predict, so the loop has no branch.
    const std::size_t head = made.list.size();
    made.list.resize(head + 1 + row.count);
    MovedEntry<T>* const entries = made.list.data() + head + 1;
    std::int32_t length = 0;
    T linear_term = 0;
    const auto shift = static_cast<T>(problem_.l1 / 4);
    for (Index k = 0; k < row.count; ++k) {
      const T target = row.x[k] > least ? row.x[k] : 0;
      const T d = target - row.start[k];
      entries[length] = {row.start[k], d, static_cast<std::int32_t>(row.columns[k])};
      linear_term += d * (row.y[k] - shift);
      length += target + row.start[k] > 0 ? 1 : 0;
    }
    made.linear_term += linear_term;
    made.list[head].column = length;
    made.move.clear();
    for (const MovedEntry<T>& entry : std::span(entries, length)) {
      if (entry.d != 0) made.move.push_back({entry.column, entry.d});
    }
    made.list.resize(made.move.empty() ? head : head + 1 + length);
    D_.put(i, made.move, made.grown);
  }

  /// Finds the rows' moves, and begins that of G. Returns their ⟨D, MX − ρ₁/4⟩.
  double propose(RowList rows, T momentum) {
    std::vector<Proposals> proposals(ThreadRuns(std::ssize(rows), kSupportRowWork).size());
    for (Proposals& made : proposals)
      reserve_on_huge_pages(made.list, list_length(std::ssize(rows) / std::ssize(proposals)));
    const std::vector<double>& diagonal = problem_.M.facts().diagonal;
    G_->visit_rows(
        {.rows = std::ssize(rows),
         .prune = prune_,
         .passes = problem_.options.inner_iterations.value_or(1),
         .m_ii = [&](Index m) { return has_diagonal_ ? diagonal[rows[m]] : 0; },
         .load = [&](Index m, SupportRow<T>& row) { load(rows.subspan(m), prune_, row); },
         .visit =
             [&](int run, Index m, SupportRow<T>& row) {
               if (m + 4 < std::ssize(rows)) {
                 if (has_diagonal_) fetch_soon(&diagonal[rows[m + 4]]);
                 D_.prefetch_extent(rows[m + 4]);
                 D_.prefetch(rows[m + 2]);
               }
               take_move(rows[m], row, momentum, proposals[run]);
             }});
    double linear_term = 0;
    std::vector<MovedRows<T>> lists;
    for (Proposals& made : proposals) {
      D_.take(made.grown);
      lists.push_back(std::move(made.list));
      linear_term += made.linear_term;
    }
    G_->begin_move(std::move(lists));
    return linear_term;
  }

  /// F along D, from this process's shares of ⟨D, MX − ρ₁/4⟩ and ⟨D, MD⟩.
  Line line_along(double linear_term, double d_dot_md) const {
    const auto [with_g, squares, mixed] = G_->move_sums();
    std::array<double, 2> sums{linear_term, d_dot_md};
    problem_.comm.sum(sums);
    return {2 * with_g[0] - 4 * sums[0], squares[0] + 2 * with_g[1] - 2 * sums[1], 2 * mixed,
            squares[1]};
  }

  /// As `advance_rows` does.
  void advance_x(RowList moved, const Arrivals<T>& arrived, T step) {
    constexpr Index kAhead = 8;
    const auto negligible = static_cast<T>(problem_.negligible());
    const auto move_of = [&](Index m) {
      if (m < std::ssize(moved)) return std::pair(held_.slot_of(moved[m]), D_[moved[m]]);
      const auto& row = arrived.rows[m - std::ssize(moved)];
      return std::pair(row.slot, row.entries);
    };
    const ThreadRuns runs(std::ssize(moved) + std::ssize(arrived.rows), kSupportRowWork / 10);
    std::vector<RowQueue<T>> queues(runs.size());
    runs.for_each([&](int run, Index begin, Index end) {
      std::vector<Nonzero<T>> next;
      RowQueue<T> grown;
      for (Index m = begin; m < end; ++m) {
        const auto [later_slot, later_move] = move_of(std::min(m + kAhead, end - 1));
        X_.prefetch(later_slot);
        fetch_soon(later_move.data());
        const auto [slot, d] = move_of(m);
        const SparseRow<T> x = X_[slot];
        next.clear();
        auto old = x.begin();
        for (const auto [j, move] : d) {
          while (old != x.end() && old->column < j) next.push_back(*old++);
          const T before = old != x.end() && old->column == j ? old++->value : 0;
          const T after = before + step * move;
          if (after > 0 && (before + move > 0 || after >= negligible)) next.push_back({j, after});
        }
        next.insert(next.end(), old, x.end());
        X_.put(slot, next, grown);
      }
      queues[run] = std::move(grown);
    });
    for (const RowQueue<T>& grown : queues) X_.take(grown);
  }

  GradientSums gradient_sums() const {
    struct alignas(64) Part {
      GradientSums sums;
    };
    const GapWeights weights(problem_);
    const double shift = problem_.l1 / 4;
    std::vector<std::int32_t> all(own_rows());
    std::iota(all.begin(), all.end(), 0);
    all = by_cluster(all);
    std::vector<Part> parts(ThreadRuns(own_rows(), kSupportRowWork).size());
    const auto add_row = [&](int run, Index, const SupportRow<T>& row) {
      GradientSums& sums = parts[run].sums;
      // A negative gradient counts at every candidate, and a positive one only on the support.
      const Descent descent = descent_of(row, shift);
      sums.y_squared += row.y_squared;
      sums.projected_squared += descent.squared_norm;
      sums.gap = std::max(sums.gap, weights.gradient * descent.largest);
      for (const Index k : std::span(row.support.data(), row.support_size)) {
        const double x = row.x[k];
        const double rise = std::max(row.gx[k] - row.y[k] + shift, 0.0);
        sums.x_dot_y += x * row.y[k];
        sums.x_sum += x;
        sums.projected_squared += rise * rise;
        sums.gap = std::max(sums.gap, std::min(weights.x * x, weights.gradient * rise));
      }
    };
    G_->visit_rows(
        {.rows = own_rows(),
         .load = [&](Index m, SupportRow<T>& row) { load(RowList(all).subspan(m), 0, row); },
         .visit = add_row});
    GradientSums total;
    for (const Part& part : parts) total += part.sums;
    return total;
  }

  const Problem& problem_;
  T prune_;
  bool has_diagonal_;  ///< Most graphs have none, which spares a row a miss of the cache.
  HeldRows held_;
  RoundSchedule schedule_;
  RowStore<T> X_;                    ///< By slot.
  RowStore<T> D_;                    ///< Each own row's latest move.
  std::vector<std::int32_t> peaks_;  ///< The column of each own row's largest entry.
  Index own_nonzeros_ = 0;           ///< After the last sweep.
  std::unique_ptr<Gram<T>> G_;
  double drift_ = 0;
};

}  // namespace

std::unique_ptr<Engine> make_support_engine(const Problem& problem, Random random,
                                            const SparseRows& start, double prune) {
  return with_type(problem.precision, [&]<class T>(T) -> std::unique_ptr<Engine> {
    return std::make_unique<SupportEngine<T>>(problem, random, start, prune);
  });
}

std::unique_ptr<Engine> restore_support_engine(const Problem& problem, Random random,
                                               const Snapshot& snapshot) {
  return with_type(problem.precision, [&]<class T>(T) -> std::unique_ptr<Engine> {
    auto engine = std::make_unique<SupportEngine<T>>(
        problem, random, saved_nonzeros(problem, snapshot, "X", 1 / problem.x_scale),
        problem.options.prune);
    engine->restore(snapshot);
    return engine;
  });
}

}  // namespace symnmf
