#pragma once

#include "comm/communicator.hpp"
#include "symnmf/result.hpp"
#include "symnmf/snapshot.hpp"

namespace symnmf {

/// The clock and the traffic of a solve. A resumed solve counts on from where it was saved.
class Meter {
 public:
  explicit Meter(const Communicator& comm) : comm_(comm), traffic_before_(comm.traffic()) {}

  double seconds() const { return earlier_.solve_seconds + comm_.now() - begun_; }
  /// Collective.
  Costs costs() const;

  /// Collective.
  void save(Snapshot& snapshot) const;
  void restore(const Snapshot& snapshot);

 private:
  const Communicator& comm_;
  Traffic traffic_before_;
  double begun_ = comm_.now();
  Costs earlier_;
};

}  // namespace symnmf
