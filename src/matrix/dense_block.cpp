#include <numeric>

#include "kernels/panels.hpp"
#include "kernels/row_operations.hpp"
#include "matrix/blocks.hpp"
#include "matrix/bundles.hpp"

namespace symnmf {
namespace {

/// The place of each column when they are sorted by bundle.
std::vector<std::int32_t> column_positions(Index n) {
  const auto bundle = [&](Index j) { return bundle_count(n) > 0 ? bundle_of(j, n) : 0; };
  std::vector<std::int32_t> next(bundle_count(n) + 2, 0);
  for (Index j = 0; j < n; ++j) ++next[bundle(j) + 1];
  std::partial_sum(next.begin(), next.end(), next.begin());
  std::vector<std::int32_t> positions(n);
  for (Index j = 0; j < n; ++j) positions[j] = next[bundle(j)]++;
  return positions;
}

class DenseBlock final : public RowBlock {
 public:
  DenseBlock(const Communicator& comm, MatrixFacts known, DenseRows rows)
      : RowBlock(comm, std::move(known)),
        positions_(column_positions(size())),
        panels_(std::move(rows).release(), local_rows(), precision(), positions_,
                1 / facts().scale) {}

  void multiply(const Tall& X, Tall& Y) const override {
    Tall sorted(size(), X.columns(), X.precision());
    for (Index j = 0; j < size(); ++j) {
      copy_row(X.bytes(j), X.row_bytes(), sorted.bytes(positions_[j]));
    }
    std::vector<std::int32_t> all(size());
    std::iota(all.begin(), all.end(), 0);
    panels_.multiply(all, sorted, Y);
  }

  std::unique_ptr<ProductUpdate> make_update(Index rank) const override {
    return std::make_unique<Update>(*this, rank);
  }

  void read_row(Index i, StoredRow& row) const override {
    row.values.resize(size());
    panels_.read_column(positions_[i], row.values.data());  // M is symmetric.
  }

 private:
  class Update final : public ProductUpdate {
   public:
    Update(const DenseBlock& M, Index rank)
        : M_(M),
          move_at_(M.size(), -1),
          sorted_D_(M.size(), rank, M.precision()),
          MD_(M.local_rows(), rank, M.precision()) {}

    double stage(const Moves& moves, Tall& /*Y*/) override {
      const Tall D = sort_by_position(moves);
      M_.panels_.multiply(positions_, D, MD_);
      return inner_product_with_rows(moves.own_D(), MD_, moves.own_rows(), M_.first_row());
    }

    void commit(const Moves& /*moves*/, double step, Tall& Y) override { add_scaled(Y, step, MD_); }

   private:
    Tall sort_by_position(const Moves& moves) {
      const Index count = std::ssize(moves.rows);
      for (std::int32_t m = 0; m < count; ++m) move_at_[M_.positions_[moves.rows[m]]] = m;
      positions_.resize(count);
      for (std::int32_t position = 0, found = 0; found < count; ++position) {
        if (move_at_[position] < 0) continue;
        copy_row(moves.D.bytes(move_at_[position]), MD_.row_bytes(), sorted_D_.bytes(found));
        positions_[found++] = position;
        move_at_[position] = -1;
      }
      return sorted_D_.slice(0, count);
    }

    const DenseBlock& M_;
    std::vector<std::int32_t> move_at_;
    std::vector<std::int32_t> positions_;
    Tall sorted_D_;
    Tall MD_;
  };

  std::vector<std::int32_t> positions_;
  Panels panels_;
};

}  // namespace

std::shared_ptr<RowBlock> make_dense_block(const Communicator& comm, MatrixFacts facts,
                                           DenseRows rows) {
  return std::make_shared<DenseBlock>(comm, std::move(facts), std::move(rows));
}

}  // namespace symnmf
