// The parallel vsBSUM sweep of bsum/parallel_bsum.cpp, on the nonzeros of X. Y = MX is never
// stored: a row of it is summed from the neighbours' rows when it is needed.

#include <numeric>

#include "kernels/support_row.hpp"
#include "kernels/threads.hpp"
#include "solver/algebra.hpp"
#include "solver/bsum/round_schedule.hpp"
#include "solver/engine.hpp"
#include "solver/packed_rows.hpp"
#include "solver/saved.hpp"
#include "solver/supports/held_rows.hpp"
#include "solver/supports/triangle_sums.hpp"

namespace symnmf {
namespace {

/// About the multiply-adds that a row is worth, for sharing rows among threads.
constexpr Index kRowWork = 4000;

template <class T>
class SupportEngine final : public Engine {
 public:
  SupportEngine(const Problem& problem, Random random, const SparseRows& start, double prune)
      : problem_(problem),
        prune_(static_cast<T>(prune)),
        held_(problem.M, problem.options.exchange),
        schedule_(problem, random),
        X_(held_.count()),
        D_(held_.count()),
        has_moved_(held_.count()),
        kernel_G_(problem.rank),
        triangles_(problem.rank) {
    assign(start, X_);
    std::vector<std::int32_t> slots(own_rows());
    std::iota(slots.begin(), slots.end(), slot_of(0));
    held_.share(X_, slots);
    find_peaks();
  }

  void sweep(Index sweep) override {
    schedule_.begin_sweep(sweep);
    for (int round = 0; round < schedule_.count(); ++round) {
      std::array<double, 2> sums{propose(round), 0};
      held_.share(D_, moved_);
      sums[1] = curvature();
      problem_.comm.sum(sums);
      triangles_.sum_over(problem_.comm);
      const double step = schedule_.choose_step(
          triangles_.line(G_, problem_.l1_squared, sums[0], sums[1]), sweep, round);
      advance_x(static_cast<T>(step));
      triangles_.advance(step, G_, problem_.l1_squared, kernel_G_);
    }
    find_peaks();
  }

  bool descends() const override { return problem_.options.step == Step::Search; }
  double& drift() override { return drift_; }
  void refresh() override {
    find_gram(G_, kernel_G_);
    drift_ = 0;
  }
  Measurement measure(double seconds, unsigned flags) const override {
    return measure_with(G_, kernel_G_, seconds, flags);
  }
  Measures measure_afresh(Precision /*precision*/) const override {
    RowMatrix G;
    SupportGram<T> kernel_G(problem_.rank);
    find_gram(G, kernel_G);
    return measure_with(G, kernel_G, 0, 0).measures;
  }
  Eigen::VectorXd column_squares() const override { return G_.diagonal(); }

  Index own_nonzeros() const override {
    Index count = 0;
    for (Index i = 0; i < own_rows(); ++i) count += std::ssize(X_[slot_of(i)]);
    return count;
  }
  std::vector<std::int32_t> largest_columns() const override { return peaks_; }
  std::pair<Index, Index> readable_rows() const override {
    const Index first = problem_.M.first_row();
    return held_.holds_all() ? std::pair(Index{0}, held_.count())
                             : std::pair(first, first + own_rows());
  }
  RowMatrix read(Index first, Index count) const override {
    RowMatrix rows = RowMatrix::Zero(count, problem_.rank);
    for (Index i = 0; i < count; ++i) {
      for (const auto [j, value] : X_[slot_of(first + i - problem_.M.first_row())])
        rows(i, j) = problem_.x_scale * value;
    }
    return rows;
  }
  SparseRows own_sparse_rows() const override { return in_users_units(X_); }

  void save(Snapshot& snapshot) const override {
    save_packed(problem_.comm, in_users_units(X_), "X", snapshot);
    if (schedule_.has_momentum())
      save_packed(problem_.comm, in_users_units(D_), "last_moves", snapshot);
    schedule_.save(snapshot);
    const RowMatrix gram = RowMatrix(G_.selfadjointView<Eigen::Upper>()) * problem_.scale;
    snapshot.shared["gram"].assign(gram.data(), gram.data() + gram.size());
    snapshot.shared["drift"] = {drift_ * problem_.scale * problem_.x_scale};
  }

  void restore(const Snapshot& snapshot) {
    if (schedule_.has_momentum())
      assign(saved_nonzeros(problem_, snapshot, "last_moves", 1 / problem_.x_scale), D_);
    schedule_.restore(snapshot);
    const Index r = problem_.rank;
    G_ = RowMatrix::Map(saved_values(snapshot, "gram", r * r).data(), r, r) / problem_.scale;
    regularise(G_, kernel_G_);
    drift_ = saved_values(snapshot, "drift", 1)[0] / (problem_.scale * problem_.x_scale);
  }

 private:
  Index own_rows() const { return held_.M().rows(); }
  std::int32_t slot_of(Index i) const {
    return static_cast<std::int32_t>(held_.first_own_slot() + i);
  }

  void assign(const SparseRows& own, std::vector<SparseRow<T>>& rows) const {
    for (Index i = 0; i < own.rows(); ++i) {
      for (Index e = own.starts[i]; e < own.starts[i + 1]; ++e) {
        if (const auto value = static_cast<T>(own.values[e]); value != 0)
          rows[slot_of(i)].push_back({own.indices[e], value});
      }
    }
  }

  void find_peaks() {
    peaks_.resize(own_rows());
    for (Index i = 0; i < own_rows(); ++i) {
      const SparseRow<T>& x = X_[slot_of(i)];
      peaks_[i] = x.empty() ? 0 : std::ranges::max(x, {}, &Nonzero<T>::value).column;
    }
  }

  SparseRows in_users_units(const std::vector<SparseRow<T>>& rows) const {
    SparseRows own;
    for (Index i = 0; i < own_rows(); ++i, own.end_row()) {
      for (const auto [j, value] : rows[slot_of(i)]) own.append(j, problem_.x_scale * value);
    }
    return own;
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

  /// Calls `work(thread, begin, end)` on threads.
  template <class Work>
  void on_threads(Index count, const Work& work) const {
    const ThreadRuns runs(count, kRowWork);
    while (std::ssize(scratch_) < runs.size()) scratch_.emplace_back(problem_.rank);
    lists_.resize(scratch_.size());
    runs.for_each(work);
  }

  /// Row `next` follows, so its neighbours' rows are fetched meanwhile.
  void load(Index i, Index next, const SupportGram<T>& G, T prune, SupportRow<T>& row) const {
    const SparseRows& M = held_.M();
    for (Index e = M.starts[next]; e < M.starts[next + 1]; ++e)
      __builtin_prefetch(&X_[M.indices[e]]);
    T* y = row.all_y.data();
    for (Index e = M.starts[i]; e < M.starts[i + 1]; ++e) {
      const auto weight = static_cast<T>(M.values[e]);
      for (const auto [j, value] : X_[M.indices[e]]) y[j] += weight * value;
    }
    row.small = 0;
    for (const auto [j, value] : X_[slot_of(i)]) {
      row.all_x[j] = value;
      row.small = std::max(row.small, prune * value);
    }
    find_candidates(row, G, problem_.l1 / 4);
    const auto fetch = [](const SparseRow<T>& x) {
      prefetch_row(x.data(), std::ssize(x) * sizeof(x[0]));
    };
    for (Index e = M.starts[next]; e < M.starts[next + 1]; ++e) fetch(X_[M.indices[e]]);
    fetch(X_[slot_of(next)]);
    fetch(D_[slot_of(next)]);
  }

  /// A small entry may not grow, and goes to zero if it falls. Dropping one that would grow could
  /// make the whole direction rise, and the run stall.
  void prune(SupportRow<T>& row) const {
    const T small = prune_ * *std::max_element(&row.x[0], &row.x[row.count]);
    for (Index k = 0; k < row.count; ++k) {
      if (row.x[k] < small) row.x[k] = row.x[k] < row.start[k] ? 0 : row.start[k];
    }
  }

  /// Replaces the row's last move by its new one, and lists that. Returns ⟨d, Yᵢ − ρ₁/4⟩.
  double take_move(SupportRow<T>& row, SparseRow<T>& d, T momentum, MovedRows<T>& list) const {
    // Squares of smaller values would be subnormal, which some processors handle very slowly.
    const auto least = static_cast<T>(sizeof(T) == 8 ? 1e-100 : 1e-16);
    T* last = row.all_x.data();
    for (const auto [j, value] : d) last[j] = value;
    for (Index k = 0; k < row.count; ++k) row.x[k] += momentum * last[row.columns[k]];
    for (const auto [j, value] : d) last[j] = 0;
    if (prune_ > 0 && row.count > 0) prune(row);
    // Few candidates move, and which is hard to predict, so the loop has no branch.
    const std::size_t first = list.entries.size();
    list.entries.resize(first + row.count);
    auto* entry = list.entries.data() + first;
    T linear_term = 0;
    const auto shift = static_cast<T>(problem_.l1 / 4);
    for (Index k = 0; k < row.count; ++k) {
      const T target = row.x[k] > least ? row.x[k] : 0;
      *entry = {row.start[k], target - row.start[k], static_cast<std::int32_t>(row.columns[k])};
      linear_term += entry->d * (row.y[k] - shift);
      entry += target + row.start[k] > 0 ? 1 : 0;
    }
    list.entries.resize(entry - list.entries.data());
    d.clear();
    for (const auto& kept : std::span(list.entries).subspan(first)) {
      if (kept.d != 0) d.push_back({kept.column, kept.d});
    }
    if (d.empty()) list.entries.resize(first);
    list.ends.push_back(std::ssize(list.entries));
    return linear_term;
  }

  /// Lists the own rows that move, and returns their ⟨D, MX − ρ₁/4⟩.
  double propose(int round) {
    const std::vector<std::int32_t> rows = by_cluster(schedule_.own_rows(round));
    const auto momentum = static_cast<T>(schedule_.momentum(round));
    std::vector<double> linear_terms(rows.size());
    on_threads(std::ssize(rows), [&](int thread, Index begin, Index end) {
      SupportRow<T>& row = scratch_[thread];
      for (Index m = begin; m < end; ++m) {
        load(rows[m], rows[std::min(m + 1, end - 1)], kernel_G_, prune_, row);
        update_candidates(row, kernel_G_, problem_.l1 / 4, problem_.M.facts().diagonal[rows[m]],
                          problem_.options.inner_iterations.value_or(1));
        linear_terms[m] = take_move(row, D_[slot_of(rows[m])], momentum, lists_[thread]);
      }
    });
    triangles_.absorb(lists_);
    moved_.clear();
    for (const std::int32_t i : rows) {
      if (!D_[slot_of(i)].empty()) moved_.push_back(slot_of(i));
    }
    own_moved_ = std::ssize(moved_);
    return std::reduce(linear_terms.begin(), linear_terms.end());
  }

  /// This process's share of ⟨D, MD⟩.
  double curvature() {
    for (const std::int32_t slot : moved_) has_moved_[slot] = 1;
    const SparseRows& M = held_.M();
    std::vector<double> parts(own_moved_);
    on_threads(own_moved_, [&](int thread, Index begin, Index end) {
      T* d = scratch_[thread].all_x.data();
      for (Index m = begin; m < end; ++m) {
        const Index i = moved_[m] - held_.first_own_slot();
        for (const auto [j, value] : D_[moved_[m]]) d[j] = value;
        for (Index e = M.starts[i]; e < M.starts[i + 1]; ++e) {
          if (has_moved_[M.indices[e]] == 0) continue;
          T dot = 0;
          for (const auto [j, value] : D_[M.indices[e]]) dot += d[j] * value;
          parts[m] += M.values[e] * dot;
        }
        for (const auto [j, value] : D_[moved_[m]]) d[j] = 0;
      }
    });
    for (const std::int32_t slot : moved_) has_moved_[slot] = 0;
    return std::reduce(parts.begin(), parts.end());
  }

  /// As `advance_rows` does.
  void advance_x(T step) {
    const auto negligible = static_cast<T>(schedule_.negligible());
    in_parallel(std::ssize(moved_), kRowWork / 10, [&](Index begin, Index end) {
      SparseRow<T> next;
      for (Index m = begin; m < end; ++m) {
        SparseRow<T>& x = X_[moved_[m]];
        next.clear();
        auto old = x.begin();
        for (const auto [j, move] : D_[moved_[m]]) {
          while (old != x.end() && old->column < j) next.push_back(*old++);
          const T before = old != x.end() && old->column == j ? old++->value : 0;
          const T after = before + step * move;
          if (after > 0 && (before + move > 0 || after >= negligible)) next.push_back({j, after});
        }
        next.insert(next.end(), old, x.end());
        x = next;
      }
    });
  }

  /// XᵀX is the B of a move from 0 to X.
  void find_gram(RowMatrix& G, SupportGram<T>& kernel_G) const {
    MovedRows<T> list;
    for (Index i = 0; i < own_rows(); ++i) {
      for (const auto [j, value] : X_[slot_of(i)]) list.entries.push_back({0, value, j});
      list.ends.push_back(std::ssize(list.entries));
    }
    triangles_.absorb({&list, 1});
    triangles_.sum_over(problem_.comm);
    G.setZero(problem_.rank, problem_.rank);
    regularise(G, kernel_G);
    triangles_.advance(1, G, problem_.l1_squared, kernel_G);
  }

  void regularise(const RowMatrix& G, SupportGram<T>& kernel_G) const {
    for (Index i = 0; i < G.rows(); ++i) {
      for (Index j = i; j < G.rows(); ++j) kernel_G.set(i, j, G(i, j) + problem_.l1_squared / 2);
    }
  }

  Measurement measure_with(const RowMatrix& G, const SupportGram<T>& kernel_G, double seconds,
                           unsigned flags) const {
    const GapWeights weights(problem_);
    const double shift = problem_.l1 / 4;
    std::vector<std::int32_t> rows(own_rows());
    std::iota(rows.begin(), rows.end(), 0);
    rows = by_cluster(rows);
    std::vector<GradientSums> parts(ThreadRuns(own_rows(), kRowWork).size());
    on_threads(own_rows(), [&](int thread, Index begin, Index end) {
      SupportRow<T>& row = scratch_[thread];
      GradientSums sums;
      for (Index m = begin; m < end; ++m) {
        load(rows[m], rows[std::min(m + 1, end - 1)], kernel_G, 0, row);
        sums.y_squared += row.y_squared;
        for (Index k = 0; k < row.count; ++k) {
          const double x = row.x[k];
          const double gradient = row.gx[k] - row.y[k] + shift;
          const double projected = x > 0 ? gradient : std::min(gradient, 0.0);
          sums.x_dot_y += x * row.y[k];
          sums.x_sum += x;
          sums.projected_squared += projected * projected;
          sums.gap =
              std::max(sums.gap, std::abs(std::min(weights.x * x, weights.gradient * gradient)));
        }
      }
      parts[thread] = sums;
    });
    GradientSums total;
    for (const GradientSums& part : parts) total += part;
    double g_squared = -G.diagonal().squaredNorm();
    double g_sum = -G.trace();
    for (Index i = 0; i < G.rows(); ++i) {
      g_squared += 2 * G.row(i).tail(G.rows() - i).squaredNorm();
      g_sum += 2 * G.row(i).tail(G.rows() - i).sum();
    }
    return combine_sums(problem_, total, g_squared, g_sum, seconds, flags);
  }

  const Problem& problem_;
  T prune_;
  HeldRows held_;
  RoundSchedule schedule_;
  std::vector<SparseRow<T>> X_;      ///< By slot.
  std::vector<SparseRow<T>> D_;      ///< Each row's latest move.
  std::vector<std::int32_t> moved_;  ///< The slots that move in this round, the own ones first.
  Index own_moved_ = 0;
  std::vector<std::int32_t> peaks_;  ///< The column of each own row's largest entry.
  std::vector<std::uint8_t> has_moved_;
  RowMatrix G_;  ///< XᵀX, in the upper triangle.
  SupportGram<T> kernel_G_;
  double drift_ = 0;
  mutable TriangleSums<T> triangles_;
  mutable std::vector<SupportRow<T>> scratch_;  ///< Of each thread.
  mutable std::vector<MovedRows<T>> lists_;     ///< Likewise.
};

}  // namespace

std::unique_ptr<Engine> make_support_engine(const Problem& problem, Random random,
                                            const SparseRows& start, double prune) {
  return with_type(problem.precision, [&]<class T>(T) -> std::unique_ptr<Engine> {
    auto engine = std::make_unique<SupportEngine<T>>(problem, random, start, prune);
    engine->refresh();
    return engine;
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
