#pragma once

#include <functional>
#include <string>

#include "symnmf/processes.hpp"

namespace symnmf {

/// MPI's lifetime in a program, and one ending for all its processes. The library makes none.
class Session {
 public:
  Session();
  Session(const Session&) = delete;
  Session& operator=(const Session&) = delete;
  ~Session();

  const Processes& world() const { return world_; }

  /// Every process ends with one of these two calls, which return the exit code for all.
  int succeed(int exit_code) const;
  /// Calls `report` on only the first process that failed. If the others don't end within seconds,
  /// they are waiting for this one, and the whole job is aborted.
  int fail(int exit_code, const std::function<void()>& report) const;

 private:
  bool an_earlier_process_failed() const;

  Processes world_;
  /// Apart from the world, where the others may be in the middle of any collective.
  MPI_Comm endings_ = MPI_COMM_NULL;
};

}  // namespace symnmf
