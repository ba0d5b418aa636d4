#pragma once

#include <optional>

#include "comm/communicator.hpp"
#include "matrix/fingerprint.hpp"
#include "symnmf/checkpoint.hpp"

namespace symnmf {

/// What must not change between a checkpoint and its resumption.
struct CheckpointIdentity {
  Settings options;  ///< Without the stop limits.
  Fingerprint matrix;
};

/// Collective.
void save_checkpoint(const Communicator& comm, const CheckpointStore& store,
                     const CheckpointIdentity& identity, Snapshot snapshot);

/// Gives this process `local_rows` rows, after those of the process before it, or nothing if the
/// store is empty. Throws InputError, naming the difference, if the checkpoint has another
/// identity, and also if it is damaged. Collective.
std::optional<Snapshot> load_checkpoint(const Communicator& comm, const CheckpointStore& store,
                                        const CheckpointIdentity& identity, Index local_rows);

}  // namespace symnmf
