#include "matrix/exchange/block_exchange.hpp"

#include <stdexcept>

#include "kernels/row_operations.hpp"

namespace symnmf {

BlockExchange::BlockExchange(const RowBlock& M, Index rank,
                             std::unique_ptr<NodeAllgather> allgather)
    : allgather_(std::move(allgather)),
      own_X_(allgather_ ? allgather_->X().slice(M.first_row(), M.local_rows())
                        : RowArray(M.local_rows(), rank, M.precision())) {}

void BlockExchange::multiply_rows(const ListedRows& /*V*/, RowArray& /*Z*/) {
  throw std::logic_error("only a dense M is multiplied by sampled rows");
}

void BlockExchange::refresh(RowArray& Y) {
  multiply(own_X_, Y);
  if (allgather_) allgather_->store_in_X();
}

void BlockExchange::publish() {
  if (!allgather_) return;
  allgather_->gather_whole(own_X_);
  allgather_->store_in_X();
}

void BlockExchange::change_X(const std::function<void(RowArray&)>& change) {
  change(own_X_);
  if (allgather_) allgather_->change_remote_X(change);
}

void BlockExchange::advance(const Moves& moves, double step, double negligible, RowArray& Y) {
  advance_rows(own_X_, step, moves.D, negligible);
  if (allgather_) allgather_->advance_remote_X(step, negligible);
  commit(moves, step, Y);
}

}  // namespace symnmf
