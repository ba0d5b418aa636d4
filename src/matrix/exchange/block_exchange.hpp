#pragma once

#include <functional>
#include <memory>

#include "matrix/exchange/node_allgather.hpp"
#include "matrix/row_block.hpp"

namespace symnmf {

/// This process's nonzero rows of a direction D, counted from its first row.
struct Moves {
  ListedRows D;
  double d_dot_y = 0;  ///< ⟨D, Y⟩, before the move.
};

/// A block at work in one solve. It holds X, multiplies by M, and sends what those products need.
/// All arrays here have the own rows only, and all calls that aren't const are collective.
class BlockExchange {
 public:
  virtual ~BlockExchange() = default;

  /// Z = MV. Both may be in double though M is not. Unless M is sparse, Z may be V.
  virtual void multiply(const RowArray& V, RowArray& Z) = 0;
  /// The same for a V that is zero but in the listed rows. Only a dense M has it.
  virtual void multiply_rows(const ListedRows& V, RowArray& Z);
  /// Must follow a change of the entries of M.
  virtual void reload() {}

  /// The caller changes these rows in place, and then calls `refresh` or `publish`.
  const RowArray& own_X() const { return own_X_; }
  /// Y = MX, and `publish`.
  void refresh(RowArray& Y);
  /// Makes the node's copy of X current, if there is one.
  void publish();
  /// Applies `change`, which treats each row alike, to all of X with no message.
  void change_X(const std::function<void(RowArray&)>& change);
  /// The rows of the current X that this process can read: all n, or its own.
  const RowArray& readable_X() const { return allgather_ ? allgather_->X() : own_X_; }
  bool can_read_all() const { return allgather_ != nullptr; }

  // A round, within `Communicator::in_lockstep`. `share` and `stage` use `attempt` for all that can
  // throw. Y means nothing between `stage` and `advance`.

  /// Sends the moves to the processes that need them.
  virtual void share(const Moves& moves) = 0;
  /// Returns this process's share of ⟨D, MD⟩.
  virtual double stage(const Moves& moves, RowArray& Y) = 0;
  /// X += step·D as in `advance_rows`, and Y += step·MD. It sends nothing.
  void advance(const Moves& moves, double step, double negligible, RowArray& Y);

 protected:
  /// Without an allgather, no process holds any rows of X but its own.
  BlockExchange(const RowBlock& M, Index rank, std::unique_ptr<NodeAllgather> allgather = nullptr);

  NodeAllgather& allgather() { return *allgather_; }

 private:
  /// Leaves Y larger by step·MD than it was before `stage`.
  virtual void commit(const Moves& moves, double step, RowArray& Y) = 0;

  std::unique_ptr<NodeAllgather> allgather_;
  RowArray own_X_;
};

}  // namespace symnmf
