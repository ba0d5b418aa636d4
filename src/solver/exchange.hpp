#pragma once

#include <vector>

#include "solver/problem.hpp"

namespace symnmf {

/// Gives every process all moves of a round, with their indices. What a call returns is valid until
/// the next call. Collective.
class MoveExchange {
 public:
  explicit MoveExchange(const Problem& problem);

  /// Sends (i, row). `shares` bounds each process's moves, and is the same on all.
  Moves allgather_rows(const Moves& mine, const std::vector<Index>& shares);
  /// Sends (i, j, value) for each nonzero.
  Moves allgather_entries(const Moves& mine);

 private:
  Moves allgather_records(const Moves& mine, const Partition& records);
  Moves allgather_in_place(const Moves& mine);
  std::byte* room_for(Index bytes);
  /// The first `count` moves of `rows_` and `D_`.
  Moves gathered(const Moves& mine, Index count, Index own_first) const;

  const Problem& problem_;
  Buffer records_;
  Index capacity_ = 0;
  std::vector<std::int32_t> rows_;
  Tall D_;
  /// While most rows move, padding the messages to `shares` costs less than gathering their sizes.
  bool most_rows_move_ = true;
};

}  // namespace symnmf
