#include <numeric>
#include <optional>

#include "kernels/row_operations.hpp"
#include "kernels/sparse_products.hpp"
#include "matrix/blocks.hpp"
#include "matrix/exchange/block_exchange.hpp"
#include "matrix/exchange/neighbor_exchange.hpp"
#include "matrix/scatter.hpp"
#include "matrix/sparse_parts.hpp"

namespace symnmf {
namespace {

/// Visits only the columns of the rows that moved. MD is never formed: most steps are 1, so it is
/// added to Y at once, and a shorter step takes some of it back.
class SparseExchange final : public BlockExchange {
 public:
  SparseExchange(const RowBlock& M, const SparseParts& parts, const ExchangePlan& plan,
                 std::unique_ptr<NodeAllgather> allgather)
      : BlockExchange(M, plan.rank, std::move(allgather)),
        comm_(M.comm()),
        parts_(parts),
        from_own_(parts.own, plan.rank),
        from_ghosts_(parts.by_ghost, plan.rank) {
    if (can_read_all()) {
      numbers_.resize(parts.ghosts.size());
      places_.resize(parts.ghosts.size());
    } else if (comm_.processes() > 1) {
      neighbors_.emplace(M, parts.ghosts, plan.widest_row_bytes);
    }
  }

  void multiply(const RowArray& V, RowArray& Z) override {
    if (can_read_all()) allgather().gather_whole(V);
    comm_.in_lockstep([&] {
      if (neighbors_) neighbors_->send_whole(V);
      comm_.attempt([&] { multiply_sparse(parts_.own, V, Z); });
      take_ghosts();
    });
    from_ghosts_.add(1, ghosts_, Z);
  }

  void reload() override {
    from_own_.reload();
    from_ghosts_.reload();
  }

  void share(const Moves& moves) override {
    if (can_read_all()) allgather().gather_moves(moves.D);
    if (neighbors_) neighbors_->send(moves.D);
  }

  double stage(const Moves& moves, RowArray& Y) override {
    // The neighbours' moves travel meanwhile.
    comm_.attempt([&] { from_own_.add(1, moves.D, Y); });
    take_ghosts();
    double curvature = 0;
    comm_.attempt([&] {
      from_ghosts_.add(1, ghosts_, Y);
      curvature = inner_product_with_rows(moves.D.values, Y, moves.D.rows) - moves.d_dot_y;
    });
    return curvature;
  }

 private:
  void commit(const Moves& moves, double step, RowArray& Y) override {
    if (step == 1) return;
    from_own_.add(step - 1, moves.D, Y);
    from_ghosts_.add(step - 1, ghosts_, Y);
  }

  /// Both exchanges list the ghosts in one order, so their sums have the same bits.
  void take_ghosts() {
    if (neighbors_) ghosts_ = neighbors_->receive();
    if (!can_read_all()) return;
    const NodeAllgather& all = allgather();
    Index count = 0;
    for (std::int32_t k = 0; k < std::ssize(parts_.ghosts); ++k) {
      numbers_[count] = k;
      places_[count] = parts_.ghosts[k];
      count += all.has(parts_.ghosts[k]) ? 1 : 0;
    }
    ghosts_ = {RowList(numbers_).first(count), all.gathered(), RowList(places_).first(count)};
  }

  const Communicator& comm_;
  const SparseParts& parts_;
  Scatter from_own_;
  Scatter from_ghosts_;
  std::optional<NeighborExchange> neighbors_;
  ListedRows ghosts_;                  ///< Those of the last message.
  std::vector<std::int32_t> numbers_;  ///< The ghosts that the allgather has brought,
  std::vector<std::int32_t> places_;   ///< and their global rows.
};

class SparseBlock final : public RowBlock {
 public:
  SparseBlock(const Communicator& comm, MatrixFacts known, SparseParts parts)
      : RowBlock(comm, std::move(known)), parts_(std::move(parts)) {}

  const SparseParts& parts() const { return parts_; }

  Index node_bytes(const ExchangePlan& plan) const override {
    if (!uses_allgather(plan)) return 0;
    return NodeAllgather::team_bytes(*this, plan, std::ssize(comm().topology().leaders));
  }

  double exchange_bytes(const ExchangePlan& plan, int members, int threads) const override {
    const Index ghosts = std::ssize(parts_.ghosts);
    double bytes = Scatter::bytes(parts_.own, threads) + Scatter::bytes(parts_.by_ghost, threads);
    if (uses_allgather(plan)) {
      return bytes + NodeAllgather::member_bytes(*this, plan, members) + 8.0 * ghosts;
    }
    if (comm().processes() > 1) {
      bytes +=
          NeighborExchange::bytes(local_rows(), ghosts, parts_.sent_rows, plan.widest_row_bytes);
    }
    return bytes + static_cast<double>(local_rows() * RowArray::row_bytes(plan.rank, precision()));
  }

  std::unique_ptr<BlockExchange> make_exchange(const ExchangePlan& plan,
                                               NodeTeam& team) const override {
    return std::make_unique<SparseExchange>(
        *this, parts_, plan,
        uses_allgather(plan) ? std::make_unique<NodeAllgather>(*this, plan, team) : nullptr);
  }

  SparseRows own_rows(const std::vector<bool>& wanted) const override {
    const CompressedRows outside = parts_.by_ghost.transposed();
    SparseRows rows;
    StoredRow own;
    StoredRow rest;
    for (Index i = 0; i < local_rows(); ++i, rows.end_row()) {
      if (!wanted[i]) continue;
      parts_.own.read_row(i, own.indices, own.values);
      if (i < outside.rows()) outside.read_row(i, rest.indices, rest.values);
      std::size_t e = 0;
      const auto append_ghosts_below = [&](Index end) {
        for (; e < rest.values.size() && parts_.ghosts[rest.indices[e]] < end; ++e) {
          rows.append(parts_.ghosts[rest.indices[e]], rest.values[e]);
        }
      };
      append_ghosts_below(first_row());
      for (std::size_t k = 0; k < own.values.size(); ++k)
        rows.append(first_row() + own.indices[k], own.values[k]);
      append_ghosts_below(size());
    }
    return rows;
  }

  void read_row(Index i, StoredRow& row) const override {
    parts_.own.read_row(i, row.indices, row.values);
  }

 private:
  void store(Index i, RowList columns, std::span<const double> values) override {
    auto ghost = parts_.ghosts.begin();
    for (std::size_t k = 0; k < columns.size(); ++k) {
      if (const Index j = columns[k] - first_row(); j >= 0 && j < local_rows()) {
        parts_.own.set(i, j, values[k]);
      } else {
        ghost = std::lower_bound(ghost, parts_.ghosts.end(), columns[k]);
        parts_.by_ghost.set(ghost - parts_.ghosts.begin(), i, values[k]);
      }
    }
  }

  bool uses_allgather(const ExchangePlan& plan) const {
    return plan.kind == Exchange::Allgather && comm().processes() > 1;
  }

  SparseParts parts_;
};

/// Calls `visit(owner, i, begin, end)` for each stretch of a row whose columns one process owns.
template <class Visit>
void for_each_stretch(const SparseRows& rows, const Partition& partition, const Visit& visit) {
  for (Index i = 0; i < rows.rows(); ++i) {
    for (Index begin = rows.starts[i], end = begin; begin < rows.starts[i + 1]; begin = end) {
      const int owner = partition.owner(rows.indices[begin]);
      while (end < rows.starts[i + 1] && rows.indices[end] < partition.end(owner)) ++end;
      visit(owner, i, begin, end);
    }
  }
}

/// Keeps only the block on the diagonal in `rows`, and returns the transpose of the rest. By
/// symmetry the other processes hold that transpose, so they send it. Sets `parts.ghosts` and
/// `parts.sent_rows`. Collective.
SparseRows trade_outer_parts(const Communicator& comm, const Partition& partition, SparseRows& rows,
                             SparseParts& parts) {
  struct Head {
    std::int32_t row, length;
  };
  const int me = comm.process();
  std::vector<Index> next_head(comm.processes()), next(comm.processes());
  for_each_stretch(rows, partition, [&](int owner, Index, Index begin, Index end) {
    ++next_head[owner];
    next[owner] += end - begin;
  });
  next_head[me] = next[me] = 0;
  const Partition head_blocks = Partition::from_counts(next_head),
                  blocks = Partition::from_counts(next);
  const Partition arriving = comm.arriving_blocks(blocks);
  std::exclusive_scan(next_head.begin(), next_head.end(), next_head.begin(), Index{0});
  std::exclusive_scan(next.begin(), next.end(), next.begin(), Index{0});
  next[me] = 0;
  std::vector<Head> heads = on_huge_pages<Head>(parts.sent_rows = head_blocks.rows());
  Buffer indices(4 * blocks.rows()), values(8 * blocks.rows());
  std::vector<Index> own_starts = on_huge_pages<Index>(rows.rows() + 1);
  for_each_stretch(rows, partition, [&](int owner, Index i, Index begin, Index end) {
    std::int32_t* to_indices = owner == me ? rows.indices.data() : indices.as<std::int32_t>();
    double* to_values = owner == me ? rows.values.data() : values.as<double>();
    const auto first = static_cast<std::int32_t>(partition.begin(owner));
    for (Index e = begin, place = std::exchange(next[owner], next[owner] + end - begin); e < end;
         ++e, ++place) {
      to_indices[place] = rows.indices[e] - first;
      to_values[place] = rows.values[e];
    }
    if (owner == me) return void(own_starts[i + 1] = end - begin);
    heads[next_head[owner]++] = {static_cast<std::int32_t>(partition.begin(me) + i),
                                 static_cast<std::int32_t>(end - begin)};
  });
  std::partial_sum(own_starts.begin(), own_starts.end(), rows.starts.begin());
  rows.resize(next[me]);
  discard_pages(rows.indices.data() + next[me], rows.indices.data() + rows.indices.capacity());
  discard_pages(rows.values.data() + next[me], rows.values.data() + rows.values.capacity());

  SparseRows by_ghost;
  by_ghost.resize(arriving.rows());
  comm.exchange_blocks(indices.as<std::int32_t>(), blocks, by_ghost.indices.data(), arriving);
  comm.exchange_blocks(values.as<double>(), blocks, by_ghost.values.data(), arriving);
  heads = comm.exchange(heads, head_blocks);
  parts.ghosts.reserve(heads.size());
  by_ghost.starts.reserve(heads.size() + 1);
  for (const auto [row, length] : heads) {
    parts.ghosts.push_back(row);
    by_ghost.starts.push_back(by_ghost.starts.back() + length);
  }
  return by_ghost;
}

SparseParts cut_into_parts(const Communicator& comm, SparseRows rows, const MatrixFacts& facts) {
  const auto compress = [&, columns = rows.rows()](SparseRows source) {
    return CompressedRows(std::move(source.starts), std::move(source.indices),
                          std::move(source.values), columns, facts.precision, 1 / facts.scale);
  };
  SparseParts parts;
  parts.by_ghost = compress(
      comm.processes() > 1 ? trade_outer_parts(comm, facts.partition, rows, parts) : SparseRows());
  parts.own = compress(std::move(rows));
  return parts;
}

}  // namespace

const SparseParts& sparse_parts(const RowBlock& M) {
  return dynamic_cast<const SparseBlock&>(M).parts();
}

std::shared_ptr<RowBlock> make_sparse_block(const Communicator& comm, MatrixFacts facts,
                                            SparseRows rows) {
  SparseParts parts = cut_into_parts(comm, std::move(rows), facts);
  if (comm.processes() > 1) {
    facts.neighbor_share = comm.sum(static_cast<double>(parts.ghosts.size())) /
                           static_cast<double>(facts.partition.rows() * (comm.processes() - 1));
  }
  return std::make_shared<SparseBlock>(comm, std::move(facts), std::move(parts));
}

}  // namespace symnmf
