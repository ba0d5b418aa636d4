#pragma once

#include <optional>
#include <string>

#include "cli/context.hpp"
#include "cli/run/job.hpp"
#include "io/checkpoint_file.hpp"

namespace symnmf::cli {

struct CheckpointOptions {
  std::string path;  ///< Empty for no checkpoints.
  double period = 0;
  bool resume = false;
};

CheckpointOptions checkpoint_options(const Arguments& arguments);

/// The checkpoint file of one solve.
class Checkpoints {
 public:
  /// Reads the file, with --resume. Collective.
  Checkpoints(const Context& context, CheckpointOptions options, const Job& job,
              const SolverOptions& resolved);

  /// What to continue from, or null.
  const Snapshot* resumed() const { return resumed_ ? &*resumed_ : nullptr; }

  /// By this process's clock, so the processes must agree on it.
  bool is_due() const { return Communicator::now() >= due_; }
  /// Returns false, on every process, if the file couldn't be written. Collective.
  bool save(const Snapshot& snapshot);
  /// Why `save` failed; empty if it didn't.
  const std::string& failure() const { return failure_; }

 private:
  const Communicator& comm_;
  CheckpointOptions options_;
  io::CheckpointIdentity identity_;
  std::optional<Snapshot> resumed_;
  double due_ = 0;
  std::string failure_;
};

}  // namespace symnmf::cli
