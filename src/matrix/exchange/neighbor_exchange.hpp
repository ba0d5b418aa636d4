#pragma once

#include <vector>

#include "comm/messages.hpp"
#include "matrix/row_block.hpp"

namespace symnmf {

/// Sends a row only to the processes that have it as a ghost: a row of another process that their
/// own rows of M touch. Neither `send` nor `receive` allocates.
class NeighborExchange {
 public:
  /// `ghosts` are this process's, ascending. Collective.
  NeighborExchange(const RowBlock& M, const std::vector<std::int32_t>& ghosts,
                   Index widest_row_bytes);

  /// For a process that has `ghosts`, and whose rows are `sent` ghosts of others.
  static double bytes(Index own_rows, Index ghosts, Index sent, Index widest_row_bytes);

  /// Starts the messages, for some or all own rows. All processes must call it, and then `receive`.
  void send(const ListedRows& mine);
  void send_whole(const RowArray& mine) { send({own_rows_, mine}); }
  /// The rows that came, ascending and numbered as in `ghosts`. Valid until the next `send`.
  ListedRows receive();

 private:
  /// A message holds some rows, and then the place of each among those that its receiver wants of
  /// its sender. This is its length, in rows of the present width.
  Index room_for(Index rows) const;
  void pack(const ListedRows& mine);

  const Communicator& comm_;
  Partition incoming_;  ///< Of the ghosts, by their owners.
  Partition outgoing_;  ///< Of `wanted_`, by the processes that want them.
  std::vector<std::int32_t> wanted_;
  std::vector<int> sources_;
  std::vector<int> targets_;
  std::vector<Index> packed_;  ///< The rows in the outbox for each target.
  std::vector<std::int32_t> own_rows_;
  std::vector<std::int32_t> move_of_row_;  ///< −1 between calls.
  /// In `pack`, the rows of a message; then the ghosts that came.
  std::vector<std::int32_t> numbers_;
  std::vector<std::int32_t> places_;  ///< Where those ghosts lie in the inbox.
  Buffer outbox_;
  Buffer inbox_;
  RowArray arrived_;  ///< The inbox, as rows of the present width.
  Messages messages_;
};

}  // namespace symnmf
