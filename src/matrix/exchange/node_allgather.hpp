#pragma once

#include <functional>
#include <vector>

#include "comm/node_team.hpp"
#include "matrix/exchange/records.hpp"
#include "matrix/row_block.hpp"

namespace symnmf {

/// The paper's allgather, once for each node. A node's team holds one X and one array of gathered
/// rows. Each member writes its own rows straight into that array, and unpacks and applies a share
/// of the remote ones: those of the other teams.
class NodeAllgather {
 public:
  /// Row i is gathered at `positions[i]` or, without positions, at i.
  NodeAllgather(const RowBlock& M, const ExchangePlan& plan, NodeTeam& team,
                RowList positions = {});

  /// What a team holds, if there are `teams`.
  static Index team_bytes(const RowBlock& M, const ExchangePlan& plan, int teams);
  /// This process's share of the memory that comes into use.
  static double member_bytes(const RowBlock& M, const ExchangePlan& plan, int members);

  /// Gathers all processes' moves, within `Communicator::in_lockstep`.
  void gather_moves(const ListedRows& mine) { gather(mine, kind_of_moves_); }
  /// Gathers an array of which each process has its own rows. Collective.
  void gather_whole(const RowArray& mine) { gather_rows({own_rows_, mine}); }
  /// The same for some of the rows, which stand in order.
  void gather_rows(const ListedRows& mine);
  /// Has n rows, of which only those that `has` mean anything, until the next gather.
  const RowArray& gathered() const { return gathered_; }
  bool has(Index position) const { return stamps_[position] == stamp_; }

  const RowArray& X() const { return X_; }
  // Each does this process's share of the work on the remote rows of X.
  void store_in_X();                                      ///< X = gathered.
  void advance_remote_X(double step, double negligible);  ///< X += step·gathered.
  void change_remote_X(const std::function<void(RowArray&)>& change);

 private:
  void gather(const ListedRows& mine, RecordKind kind);
  void unpack_share(RecordKind kind, Index first_byte, Index end_byte);
  std::int32_t position_of(Index row) const {
    return positions_.empty() ? static_cast<std::int32_t>(row) : positions_[row];
  }

  const RowBlock& M_;
  NodeTeam& team_;
  RowList positions_;
  RecordKind kind_of_moves_;
  std::vector<std::int32_t> own_rows_;
  Buffer private_memory_;  ///< For a team of one.

  // In the team's memory.
  RowArray X_;
  RowArray gathered_;
  std::uint32_t* stamps_;  ///< For each position, the last gather that had it.
  Index* record_sizes_;    ///< The bytes of each member's records, and then of all teams'.
  std::byte* records_;     ///< This team's, and then the others'.

  std::uint32_t stamp_ = 0;
  std::vector<std::int32_t> remote_rows_;  ///< This member's share of the last gather.
  std::vector<std::int32_t> remote_positions_;
};

}  // namespace symnmf
