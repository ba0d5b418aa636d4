#pragma once

#include <memory>
#include <stdexcept>
#include <vector>

#include "comm/communicator.hpp"
#include "kernels/row_array.hpp"
#include "matrix/table.hpp"

namespace symnmf {

class BlockExchange;
class Filling;
class NodeTeam;

/// What a solve will ask of a block.
struct ExchangePlan {
  Exchange kind = Exchange::Allgather;
  Index rank = 0;
  Index widest_row_bytes = 0;  ///< Of any array that M is multiplied by.
  bool by_entries = false;     ///< Few entries of a row move at once, so they travel one by one.
};

/// One stored row, in double. A dense one has no indices.
struct StoredRow {
  std::vector<std::int32_t> indices;
  std::vector<double> values;
};

/// What is known of M, whatever its storage. The block holds M/scale, whose largest entry is near
/// 1, so single precision has the same range for every input. All figures here are of M/scale.
struct MatrixFacts {
  Partition partition;
  Storage storage = Storage::Dense;
  Precision precision = Precision::Double;
  double scale = 1;  ///< A power of 4, so that scaling M and X changes no digit.
  double squared_norm = 0;
  double largest_entry = 0;
  Index nonzeros = 0;
  Index stored_columns = 0;      ///< n, or the columns of A.
  double neighbor_share = 1;     ///< See `Matrix::neighbor_share`.
  std::vector<double> diagonal;  ///< Of the own rows.
};

/// This process's rows of M. The solver knows M only through this and its `BlockExchange`.
class RowBlock {
 public:
  RowBlock(Communicator comm, MatrixFacts facts)
      : comm_(std::move(comm)), facts_(std::move(facts)) {}
  virtual ~RowBlock() = default;

  const Communicator& comm() const { return comm_; }
  const MatrixFacts& facts() const { return facts_; }
  Precision precision() const { return facts_.precision; }
  Index size() const { return facts_.partition.rows(); }
  Index first_row() const { return facts_.partition.begin(comm_.process()); }
  Index local_rows() const { return facts_.partition.count(comm_.process()); }

  /// The bytes that the exchange would like its node to share; 0 for none.
  virtual Index node_bytes(const ExchangePlan& plan) const = 0;
  /// The most that the exchange takes on this process, X included, on a team of `members`.
  virtual double exchange_bytes(const ExchangePlan& plan, int members, int threads) const = 0;
  /// `team` must have been asked for `node_bytes`, if there are any. Collective.
  virtual std::unique_ptr<BlockExchange> make_exchange(const ExchangePlan& plan,
                                                       NodeTeam& team) const = 0;
  /// The own rows of M for which `wanted` holds, and the others as empty rows. Factored storage has
  /// only empty ones.
  virtual SparseRows own_rows(const std::vector<bool>& wanted) const {
    return {std::vector<Index>(wanted.size() + 1), {}, {}};
  }
  /// Own row i of A in factored storage; otherwise of M, which must be on a single process.
  virtual void read_row(Index i, StoredRow& row) const = 0;

  /// Null if no entry is missing. The facts are those of the known entries, but for the diagonal.
  Filling* filling() const { return filling_.get(); }
  /// With the squared norm of the entries that are then known. Returns the earlier filling.
  std::shared_ptr<Filling> set_filling(std::shared_ptr<Filling> filling, double squared_norm) {
    facts_.squared_norm = squared_norm;
    return std::exchange(filling_, std::move(filling));
  }
  /// Copies entries of own row i. Only dense storage has it.
  virtual void read_entries(Index /*i*/, RowList /*columns*/, double* /*values*/) const {
    throw std::logic_error("only a dense block reads single entries");
  }
  /// Changes stored entries of own row i, in ascending columns. Threads may change different rows.
  void overwrite(Index i, RowList columns, std::span<const double> values) {
    const auto own = std::ranges::lower_bound(columns, first_row() + i);
    if (own != columns.end() && *own == first_row() + i)
      facts_.diagonal[i] = values[own - columns.begin()];
    store(i, columns, values);
  }

 private:
  /// Factored storage has no missing entries.
  virtual void store(Index /*i*/, RowList /*columns*/, std::span<const double> /*values*/) {}

  std::shared_ptr<Filling> filling_;
  Communicator comm_;
  MatrixFacts facts_;
};

}  // namespace symnmf
