#pragma once

#include "symnmf/transport.hpp"

namespace symnmf {

/// What a process has spent on communication.
struct Traffic {
  const Transport* clock = nullptr;  ///< Null for one process, which waits for nobody.
  double seconds = 0;
  /// Each payload once for each process that gets it, by a message or through its node's memory.
  Index bytes_sent = 0;
  Index network_bytes = 0;  ///< The payloads of messages to other nodes.
};

/// Charges its own lifetime and a payload to a process's traffic.
class Charge {
 public:
  explicit Charge(Traffic& traffic, Index bytes = 0, Index network_bytes = 0) : traffic_(traffic) {
    traffic_.bytes_sent += bytes;
    traffic_.network_bytes += network_bytes;
  }
  Charge(const Charge&) = delete;
  Charge& operator=(const Charge&) = delete;
  ~Charge() { traffic_.seconds += now() - begun_; }

 private:
  double now() const { return traffic_.clock != nullptr ? traffic_.clock->now() : 0; }

  Traffic& traffic_;
  double begun_ = now();
};

}  // namespace symnmf
