#include "solver/bsum/direction.hpp"

#include <algorithm>

#include "kernels/thin_products.hpp"
#include "kernels/threads.hpp"

namespace symnmf {
namespace {

/// The sums over this many rows are taken while the rows are still in the cache.
constexpr Index kChunkRows = 512;

}  // namespace

Direction::Direction(const Problem& problem)
    : problem_(problem),
      rows_(problem.M.local_rows()),
      D_(problem.M.local_rows(), problem.rank, problem.precision),
      sums_(problem.rank) {}

void Direction::clear() {
  count_ = 0;
  d_dot_y_ = 0;
  sums_.values.setZero();
}

void Direction::propose_run(const ProposalInputs& inputs, RowList rows, Index first,
                            Worker& worker) {
  worker.moved = 0;
  worker.d_dot_y = 0;
  worker.sums.values.setZero();
  for (Index done = 0; done < std::ssize(rows); done += kChunkRows) {
    const Index count = std::min(kChunkRows, std::ssize(rows) - done);
    RowArray D = D_.slice(first + worker.moved, count);
    const auto [moved, d_dot_y, d_sum] = worker.proposer.propose(
        inputs, rows.subspan(done, count), &rows_[first + worker.moved], D, worker.moved_x);
    D = D.slice(0, moved);
    add_cross_product(worker.moved_x.slice(0, moved), D, worker.sums.XtD().data());
    add_cross_product(D, D, worker.sums.DtD().data(), Shape::Symmetric);
    worker.sums.linear_term() += d_dot_y - inputs.shift * d_sum;
    worker.d_dot_y += d_dot_y;
    worker.moved += moved;
  }
}

void Direction::propose(const ProposalInputs& inputs, RowList rows) {
  const Index r = problem_.rank;
  const ThreadRuns runs(std::ssize(rows), r * (r + 40) * (inputs.passes + 2));
  while (std::ssize(workers_) < runs.size()) {
    workers_.push_back({Proposer(r, problem_.precision),
                        RowArray(kChunkRows, r, problem_.precision), DirectionSums(r)});
  }
  const Index first = count_;
  runs.for_each([&](int run, Index begin, Index end) {
    propose_run(inputs, rows.subspan(begin, end - begin), first + begin, workers_[run]);
  });
  // Close the gaps between the threads' runs.
  for (int run = 0; run < runs.size(); ++run) {
    const Worker& worker = workers_[run];
    const Index from = first + runs.begin(run);
    if (from != count_) D_.slice(count_, worker.moved).assign(D_.slice(from, worker.moved));
    for (Index m = 0; m < worker.moved; ++m) rows_[count_++] = rows_[from + m];
    sums_.values += worker.sums.values;
    d_dot_y_ += worker.d_dot_y;
  }
}

Moves Direction::moves() const {
  return {{RowList(rows_).first(count_), D_.slice(0, count_)}, d_dot_y_};
}

}  // namespace symnmf
