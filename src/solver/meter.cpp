#include "solver/meter.hpp"

#include <array>

#include "solver/saved.hpp"

namespace symnmf {

Costs Meter::costs() const {
  const double elapsed = comm_.now() - begun_;
  const double waited = comm_.traffic().seconds - traffic_before_.seconds;
  const Traffic& now = comm_.traffic();
  const auto bytes = static_cast<double>(now.bytes_sent - traffic_before_.bytes_sent);
  const auto network = static_cast<double>(now.network_bytes - traffic_before_.network_bytes);
  std::array<double, 6> all{elapsed - waited, waited, bytes, network, elapsed - waited, elapsed};
  comm_.sum_and_max(all, 4);
  const auto [computed, communicated, sent, between_nodes, most_computed, longest] = all;
  return {
      .solve_seconds = earlier_.solve_seconds + longest,
      .compute_seconds = earlier_.compute_seconds + computed / comm_.processes(),
      .communication_seconds = earlier_.communication_seconds + communicated / comm_.processes(),
      .load_imbalance = computed > 0 ? most_computed * comm_.processes() / computed : 1,
      .bytes_sent = earlier_.bytes_sent + static_cast<Index>(sent),
      .network_bytes = earlier_.network_bytes + static_cast<Index>(between_nodes)};
}

void Meter::save(Snapshot& snapshot) const {
  const Costs now = costs();
  snapshot.shared["costs"] = {now.solve_seconds, now.compute_seconds, now.communication_seconds,
                              static_cast<double>(now.bytes_sent)};
  snapshot.shared["network_bytes"] = {static_cast<double>(now.network_bytes)};
}

void Meter::restore(const Snapshot& snapshot) {
  const std::vector<double>& saved = saved_values(snapshot, "costs", 4);
  earlier_ = {saved[0], saved[1], saved[2], 1, static_cast<Index>(saved[3])};
  if (!snapshot.shared.contains("network_bytes")) return;  // Version 1.0 didn't count them.
  earlier_.network_bytes = static_cast<Index>(saved_values(snapshot, "network_bytes", 1)[0]);
}

}  // namespace symnmf
