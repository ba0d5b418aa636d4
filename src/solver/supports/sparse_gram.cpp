// A and B are never stored. The owner of a row of G gets the moved rows of X that have its column,
// and sums its rows of A and B from them: once for the line search, and again to advance.

#include <algorithm>
#include <array>

#include "kernels/threads.hpp"
#include "solver/supports/dealt_rows.hpp"

namespace symnmf {
namespace {

template <class T>
class SparseGram final : public Gram<T> {
 public:
  explicit SparseGram(const Problem& problem)
      : problem_(problem),
        G_(problem.comm, problem.rank),
        owners_(G_.table([&](std::int32_t a) { return G_.owner(a); })),
        own_places_(G_.table([&](std::int32_t a) {
          return G_.owner(a) == problem.comm.process() ? G_.place(a) : std::ssize(G_.rows);
        })) {}

  void visit_rows(const RowPass<T>& pass) const override { visit_by_asking(problem_, G_, pass); }

  Eigen::VectorXd diagonal() const override {
    return Eigen::Vector<T, Eigen::Dynamic>::Map(G_.diagonal.data(), G_.rank)
        .template cast<double>();
  }

  GramTotals totals() const override {
    std::array<double, 2> sums{};
    for (const auto& row : G_.rows) {
      for (const auto [j, value] : row) {
        sums[0] += double{value} * value;
        sums[1] += value;
      }
    }
    problem_.comm.sum(sums);
    return {sums[0], sums[1]};
  }

  void begin_move(std::vector<MovedRows<T>> lists) override {
    if (G_.processes > 1) {
      MovedRows<T> arrived = send_to_owners(lists);
      lists.clear();
      lists.push_back(std::move(arrived));
    }
    lists_ = std::move(lists);
    moves_ = MovesByColumn<T>(lists_, std::ssize(G_.rows),
                              [&](std::int32_t a) { return own_places_[a]; });
  }

  MoveSums move_sums() const override {
    const double coupling = problem_.l1_squared / 2;
    std::vector<MoveSums> parts(runs().size());
    for_each_moved_row([&](int run, Index a, Eigen::Array2d* sums, RowList touched) {
      MoveSums part = parts[run];
      for (const auto [j, value] : G_.rows[a]) part.with_g += double{value} * sums[j];
      for (const std::int32_t j : touched) {
        const Eigen::Array2d sum = std::exchange(sums[j], Eigen::Array2d::Zero());
        part.with_g += coupling * sum;
        part.squares += sum * sum;
        part.mixed += sum[0] * sum[1];
      }
      parts[run] = part;
    });
    Eigen::Array<double, 5, 1> all = Eigen::Array<double, 5, 1>::Zero();
    for (const auto& [with_g, squares, mixed] : parts)
      all += decltype(all){with_g[0], with_g[1], squares[0], squares[1], mixed};
    problem_.comm.sum(std::span(all.data(), all.size()));
    return {all.head<2>(), all.segment<2>(2), all[4]};
  }

  void advance(double step) override {
    const auto change = [step](const Eigen::Array2d& sum) {
      return step * (sum[0] + step * sum[1]);
    };
    std::vector<double> diagonal(G_.rank);
    for (Index a = 0; a < std::ssize(G_.rows); ++a)
      diagonal[G_.row_at(a)] = G_.diagonal[G_.row_at(a)];
    for_each_moved_row([&](int, Index a, Eigen::Array2d* sums, RowList touched) {
      diagonal[G_.row_at(a)] += change(sums[G_.row_at(a)]);
      std::vector<Nonzero<T>>& row = G_.rows[a];
      for (auto& [j, value] : row) {
        value = static_cast<T>(value + change(sums[j]));
        sums[j].setZero();
      }
      std::vector<Nonzero<T>> added;
      added.reserve(touched.size());
      for (const std::int32_t j : touched) {
        const auto value = static_cast<T>(change(std::exchange(sums[j], Eigen::Array2d::Zero())));
        if (value != 0) added.push_back({j, value});
      }
      row.reserve(row.size() + added.size());
      row.insert(row.end(), added.begin(), added.end());
    });
    moves_ = {};
    lists_.clear();
    problem_.comm.sum(diagonal);
    std::ranges::copy(diagonal, G_.diagonal.begin());
  }

 private:
  MovedRows<T> send_to_owners(std::span<const MovedRows<T>> lists) const {
    using Row = std::span<const MovedEntry<T>>;
    const auto for_each_copy = [&](const auto& visit) {
      std::vector<const MovedEntry<T>*> last_sent(G_.processes);
      std::vector<int> targets(G_.processes + 1);
      for_each_moved(lists, [&](Row row) {
        int count = 0;
        for (const MovedEntry<T>& entry : row) {
          const int p = targets[count] = owners_[entry.column];
          count += std::exchange(last_sent[p], row.data()) != row.data() ? 1 : 0;
        }
        const Row with_head(row.data() - 1, row.size() + 1);
        for (const int p : std::span(targets).first(count)) visit(p, with_head);
      });
    };
    std::vector<Index> next(G_.processes);
    for_each_copy([&](int p, Row row) { next[p] += std::ssize(row); });
    const Partition blocks = Partition::from_counts(next);
    std::exclusive_scan(next.begin(), next.end(), next.begin(), Index{0});
    MovedRows<T> outgoing(blocks.rows());
    for_each_copy([&](int p, Row row) {
      std::ranges::copy(row, outgoing.begin() + next[p]);
      next[p] += std::ssize(row);
    });
    return problem_.comm.exchange(outgoing, blocks);
  }

  ThreadRuns runs() const {
    constexpr Index kMentionWork = 100;
    return {moves_.size(), kMentionWork};
  }

  /// Calls `visit(run, a, sums, touched)` on threads, with the a-th own row of A and B spread over
  /// all columns. It must make the touched ones zero again; they may repeat.
  template <class Visit>
  void for_each_moved_row(const Visit& visit) const {
    const ThreadRuns threads = runs();
    threads.for_each([&](int run, Index, Index) {
      std::vector<Eigen::Array2d> sums(G_.rank, Eigen::Array2d::Zero());
      std::vector<std::int32_t> touched(G_.rank);
      std::vector<std::int32_t> all(G_.rank);
      std::iota(all.begin(), all.end(), 0);
      for (Index a = run; a < std::ssize(G_.rows); a += threads.size()) {
        if (!moves_.has(a)) continue;
        Index terms = 0;
        moves_.for_each_in(a, [&](const auto mention) {
          const MovedEntry<T> entry = *mention.entry;
          // Once there are more terms than columns, all count as touched.
          const bool fits = terms + std::ssize(mention.row()) <= G_.rank;
          std::int32_t* next = touched.data() + (fits ? terms : 0);
          for (const MovedEntry<T>& other : mention.row()) {
            sums[other.column] += move_terms(entry, other);
            *next++ = other.column;
          }
          terms += std::ssize(mention.row());
        });
        visit(run, a, sums.data(), terms <= G_.rank ? RowList(touched).first(terms) : RowList(all));
      }
    });
  }

  const Problem& problem_;
  DealtRows<T> G_;
  std::vector<std::int32_t> owners_;
  std::vector<std::int32_t> own_places_;  ///< Past the last for the rows of others.
  std::vector<MovedRows<T>> lists_;
  MovesByColumn<T> moves_;
};

}  // namespace

template <class T>
std::unique_ptr<Gram<T>> make_sparse_gram(const Problem& problem) {
  return std::make_unique<SparseGram<T>>(problem);
}

template std::unique_ptr<Gram<float>> make_sparse_gram(const Problem&);
template std::unique_ptr<Gram<double>> make_sparse_gram(const Problem&);

}  // namespace symnmf
