#pragma once

#include <memory>
#include <string>
#include <vector>

#include "symnmf/snapshot.hpp"
#include "symnmf/summary.hpp"

namespace symnmf {

/// A snapshot, and what tells the solve that it belongs to.
struct Checkpoint {
  Settings options;
  std::vector<double> fingerprint;  ///< Of M.
  Index checksum = 0;
  Snapshot snapshot;
};

/// Keeps one checkpoint, and checks nothing. `checkpoint_file` in symnmf/files.hpp makes one.
class CheckpointStore {
 public:
  virtual ~CheckpointStore() = default;

  virtual std::string name() const = 0;
  /// False only if it is surely absent, since a fresh solve will overwrite it.
  virtual bool exists() const = 0;
  /// With those of these rows that it has. It must not communicate.
  virtual Checkpoint read(Index first_row, Index rows) const = 0;
  /// Replaces the checkpoint, or throws Error and leaves the last one whole. Collective.
  virtual void write(const Checkpoint& checkpoint) const = 0;
};

/// A solve is saved at once, then periodically, when it is asked to stop, and at its end.
struct Checkpoints {
  std::shared_ptr<const CheckpointStore> store{};  ///< Null for none.
  double period = 300;                             ///< Seconds; 0 for every sweep.
  bool resume = false;  ///< Continue from the store, or start afresh if it is empty.
};

}  // namespace symnmf
