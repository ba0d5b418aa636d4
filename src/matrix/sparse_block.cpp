#include "kernels/row_operations.hpp"
#include "kernels/sparse_products.hpp"
#include "matrix/blocks.hpp"
#include "matrix/scatter.hpp"

namespace symnmf {
namespace {

class SparseBlock final : public RowBlock {
 public:
  SparseBlock(const Communicator& comm, MatrixFacts known, SparseRows rows)
      : RowBlock(comm, std::move(known)),
        rows_(std::move(rows.starts), rows.indices, rows.values, size(), precision(),
              1 / facts().scale) {
    rows = {};
    if (local_rows() < size()) transposed_ = rows_.transposed();
  }

  void multiply(const Tall& X, Tall& Y) const override { multiply_sparse(rows_, X, Y); }

  std::unique_ptr<ProductUpdate> make_update(Index rank) const override {
    return std::make_unique<Update>(*this, rank);
  }

  void read_row(Index i, StoredRow& row) const override {
    rows_.read_row(i, row.indices, row.values);
  }

 private:
  /// Visits only the columns of the rows that moved. MD is never formed: most steps are 1, so it
  /// is added to Y at once, and a shorter step takes some of it back.
  class Update final : public ProductUpdate {
   public:
    Update(const SparseBlock& M, Index rank)
        : first_row_(M.first_row()), scatter_(M.columns(), rank) {}

    double stage(const Moves& moves, Tall& Y) override {
      scatter_.add(moves.rows, 0, 1, moves.D, Y);
      return inner_product_with_rows(moves.own_D(), Y, moves.own_rows(), first_row_) -
             moves.own_d_dot_y;
    }

    void commit(const Moves& moves, double step, Tall& Y) override {
      if (step != 1) scatter_.add(moves.rows, 0, step - 1, moves.D, Y);
    }

   private:
    Index first_row_;
    Scatter scatter_;
  };

  /// A whole symmetric matrix is its own transpose.
  const CompressedRows& columns() const { return local_rows() < size() ? transposed_ : rows_; }

  CompressedRows rows_;
  CompressedRows transposed_;
};

}  // namespace

std::shared_ptr<RowBlock> make_sparse_block(const Communicator& comm, MatrixFacts facts,
                                            SparseRows rows) {
  return std::make_shared<SparseBlock>(comm, std::move(facts), std::move(rows));
}

}  // namespace symnmf
