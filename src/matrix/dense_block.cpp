#include <numeric>

#include "kernels/panels.hpp"
#include "kernels/row_operations.hpp"
#include "matrix/blocks.hpp"
#include "matrix/bundles.hpp"
#include "matrix/exchange/block_exchange.hpp"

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

  Index node_bytes(const ExchangePlan& plan) const override {
    return NodeAllgather::team_bytes(*this, plan, std::ssize(comm().topology().leaders));
  }

  double exchange_bytes(const ExchangePlan& plan, int members, int threads) const override {
    // MD and the list of positions; the lists of nonzeros, and each thread's tiles, in a product.
    const Index own = local_rows() * RowArray::row_bytes(plan.rank, precision()) + 4 * size();
    const Index scratch = 3 * std::min(size() * plan.widest_row_bytes, Index{1} << 19) +
                          threads * (plan.widest_row_bytes + 512) * 96;
    return NodeAllgather::member_bytes(*this, plan, members) + static_cast<double>(own + scratch);
  }

  std::unique_ptr<BlockExchange> make_exchange(const ExchangePlan& plan,
                                               NodeTeam& team) const override {
    return std::make_unique<DenseExchange>(*this, plan, team);
  }

  SparseRows own_rows(const std::vector<bool>& wanted) const override {
    SparseRows rows;
    std::vector<std::int32_t> all(size());
    std::iota(all.begin(), all.end(), 0);
    std::vector<double> row(size());
    for (Index i = 0; i < local_rows(); ++i, rows.end_row()) {
      if (!wanted[i]) continue;
      read_entries(i, all, row.data());
      for (const Index j : all) rows.append(j, row[j]);
    }
    return rows;
  }

  void read_row(Index i, StoredRow& row) const override {
    row.values.resize(size());
    panels_.read_column(positions_[i], row.values.data());  // M is symmetric.
  }

  void read_entries(Index i, RowList columns, double* values) const override {
    panels_.read_entries(i, columns, positions_, values);
  }

 private:
  void store(Index i, RowList columns, std::span<const double> values) override {
    panels_.set_entries(i, columns, positions_, values.data());
  }

  /// Rows are gathered in the order of the panels, and multiplied where they land.
  class DenseExchange final : public BlockExchange {
   public:
    DenseExchange(const DenseBlock& M, const ExchangePlan& plan, NodeTeam& team)
        : BlockExchange(M, plan.rank, std::make_unique<NodeAllgather>(M, plan, team, M.positions_)),
          M_(M),
          present_(M.size()),
          MD_(M.local_rows(), plan.rank, M.precision()) {}

    void multiply(const RowArray& V, RowArray& Z) override {
      allgather().gather_whole(V);
      multiply_gathered(Z);
    }

    void multiply_rows(const ListedRows& V, RowArray& Z) override {
      allgather().gather_rows(V);
      multiply_gathered(Z);
    }

    void share(const Moves& moves) override { allgather().gather_moves(moves.D); }

    double stage(const Moves& moves, RowArray& /*Y*/) override {
      double curvature = 0;
      M_.comm().attempt([&] {
        multiply_gathered(MD_);
        curvature = inner_product_with_rows(moves.D.values, MD_, moves.D.rows);
      });
      return curvature;
    }

   private:
    void commit(const Moves& /*moves*/, double step, RowArray& Y) override {
      add_scaled(Y, step, MD_);
    }

    void multiply_gathered(RowArray& out) {
      const NodeAllgather& all = allgather();
      const Index n = M_.size();
      Index count = 0;
      for (std::int32_t position = 0; position < n; ++position) {
        if (all.has(position)) present_[count++] = position;
      }
      M_.panels_.multiply(RowList(present_).first(count), all.gathered(), out);
    }

    const DenseBlock& M_;
    std::vector<std::int32_t> present_;
    RowArray MD_;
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
