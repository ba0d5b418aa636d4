#pragma once

#include <memory>

#include "symnmf/eigen.hpp"
#include "symnmf/processes.hpp"

namespace symnmf {

class RowBlock;

/// A symmetric n×n matrix M, of which each process holds a block of consecutive rows.
///
/// The factories are collective, and copy their argument: this process's rows, which follow those
/// of the process before it and may be none. `processes` may be an MPI_Comm.
class Matrix {
 public:
  /// A matrix that isn't symmetric becomes (M + Mᵀ)/2.
  static Matrix from_rows(const Processes& processes, const Eigen::Ref<const RowMatrix>& rows,
                          Precision precision = Precision::Double);
  static Matrix from_rows(const Processes& processes, const SparseRowMatrix& rows,
                          Precision precision = Precision::Double);
  /// M = AAᵀ, from the rows of A. M is never formed.
  static Matrix from_factor(const Processes& processes, const Eigen::Ref<const RowMatrix>& rows,
                            Precision precision = Precision::Double);
  static Matrix from_factor(const Processes& processes, const SparseRowMatrix& rows,
                            Precision precision = Precision::Double);

  explicit Matrix(std::shared_ptr<const RowBlock> block) : block_(std::move(block)) {}

  Index size() const;
  Index nonzeros() const;  ///< Over all processes; those of A, in factored storage.
  Index first_row() const;
  Index local_rows() const;
  Storage storage() const;
  Precision precision() const;
  /// The bytes that `Exchange::Neighbors` would send, as a share of the allgather's; 1 if it
  /// doesn't apply.
  double neighbor_share() const;
  const RowBlock& block() const { return *block_; }

 private:
  std::shared_ptr<const RowBlock> block_;
};

}  // namespace symnmf
