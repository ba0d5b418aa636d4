#pragma once

#include <memory>

#include "kernels/random.hpp"
#include "solver/measure.hpp"

namespace symnmf {

/// X and the method that moves it, either as dense rows or by their supports. Both give the same
/// iterates, to rounding. All but the calls on own rows are collective.
class Engine {
 public:
  virtual ~Engine() = default;

  virtual void sweep(Index sweep) = 0;
  virtual bool descends() const = 0;  ///< See `Method`.
  virtual double& drift() = 0;        ///< See `Iterate`.
  virtual void refresh() = 0;
  virtual Measurement measure(double seconds, unsigned flags) const = 0;
  /// Free of drift, and in `precision` if it can.
  virtual Measures measure_afresh(Precision precision) const = 0;
  virtual Eigen::VectorXd column_squares() const = 0;
  /// Null if X is held by its supports.
  virtual Iterate* dense() { return nullptr; }

  virtual Index own_nonzeros() const = 0;
  virtual std::vector<std::int32_t> largest_columns() const = 0;
  /// The first and the end of the rows that this process can read.
  virtual std::pair<Index, Index> readable_rows() const = 0;
  /// In the user's units.
  virtual RowMatrix read(Index first, Index count) const = 0;
  virtual SparseRows own_sparse_rows() const = 0;

  virtual void save(Snapshot& snapshot) const = 0;
};

std::unique_ptr<Engine> make_dense_engine(const Problem& problem, Random random, Iterate start);
/// `start` is in the block's units.
std::unique_ptr<Engine> make_support_engine(const Problem& problem, Random random,
                                            const SparseRows& start, double prune);
/// Each takes a snapshot of either.
std::unique_ptr<Engine> restore_dense_engine(const Problem& problem, Random random,
                                             const Snapshot& snapshot);
std::unique_ptr<Engine> restore_support_engine(const Problem& problem, Random random,
                                               const Snapshot& snapshot);

/// The time of a sweep on the supports over that of a dense one, for an X with that many nonzeros.
double cost_of_supports(const Problem& problem, Index nonzeros);

}  // namespace symnmf
