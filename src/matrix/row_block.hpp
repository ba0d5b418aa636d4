#pragma once

#include <memory>
#include <vector>

#include "comm/communicator.hpp"
#include "kernels/tall.hpp"

namespace symnmf {

/// The nonzero rows of a direction D, from all processes in their order.
struct Moves {
  RowList rows;  ///< Global numbers, each at most once.
  Tall D;
  Index own_first = 0;  ///< This process's moves are own_first to own_first + own_count − 1.
  Index own_count = 0;
  double own_d_dot_y = 0;  ///< ⟨D, Y⟩ over the own rows, before the move.

  RowList own_rows() const { return rows.subspan(own_first, own_count); }
  Tall own_D() const { return D.slice(own_first, own_count); }
};

/// Keeps Y = MX current while X moves. The step is chosen between the two calls, and Y means
/// nothing in between.
class ProductUpdate {
 public:
  virtual ~ProductUpdate() = default;
  /// Returns this process's share of ⟨D, MD⟩. Collective.
  virtual double stage(const Moves& moves, Tall& Y) = 0;
  /// Leaves Y larger by step·M[own rows, :]·D than it was before `stage`.
  virtual void commit(const Moves& moves, double step, Tall& Y) = 0;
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
  std::vector<double> diagonal;  ///< Of the own rows.
};

/// This process's rows of M. The solver knows M only through this interface.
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

  /// The own rows of an n-row array.
  Tall own_rows(const Tall& all) const { return all.slice(first_row(), local_rows()); }
  /// Completes an n-row array in which each process has set its own rows. Collective.
  void allgather(Tall& all) const {
    comm_.allgather_rows(all.bytes(), facts_.partition, all.row_bytes());
  }

  /// Y = M[own rows, :]·X, for all n rows of X. Both may be in double though M is not. Collective.
  virtual void multiply(const Tall& X, Tall& Y) const = 0;
  virtual std::unique_ptr<ProductUpdate> make_update(Index rank) const = 0;
  /// Row i of M, or of A in factored storage. Only for a matrix on a single process.
  virtual void read_row(Index i, StoredRow& row) const = 0;

 private:
  Communicator comm_;
  MatrixFacts facts_;
};

/// Multiplies M by arrays of which each process has only its own rows.
class OwnRowsProduct {
 public:
  explicit OwnRowsProduct(const RowBlock& M) : M_(M) {}

  /// Z = the own rows of MV. Collective.
  void operator()(const Tall& V, Tall& Z) {
    if (M_.comm().processes() == 1) return M_.multiply(V, Z);
    if (all_.columns() != V.columns()) all_ = Tall(M_.size(), V.columns(), V.precision());
    M_.own_rows(all_).assign(V);
    // A factored product reads only the own rows.
    if (M_.facts().storage != Storage::Factored) M_.allgather(all_);
    M_.multiply(all_, Z);
  }

 private:
  const RowBlock& M_;
  Tall all_;
};

}  // namespace symnmf
