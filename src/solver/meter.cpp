#include "solver/meter.hpp"

#include <array>

#include "solver/saved.hpp"

namespace symnmf {

Costs Meter::costs() const {
  const double elapsed = Communicator::now() - begun_;
  const double waited = comm_.traffic().seconds - traffic_before_.seconds;
  const auto bytes = static_cast<double>(comm_.traffic().bytes_sent - traffic_before_.bytes_sent);
  std::array<double, 5> all{elapsed - waited, waited, bytes, elapsed - waited, elapsed};
  comm_.sum_and_max(all, 3);
  const auto [computed, communicated, sent, most_computed, longest] = all;
  return {
      .solve_seconds = earlier_.solve_seconds + longest,
      .compute_seconds = earlier_.compute_seconds + computed / comm_.processes(),
      .communication_seconds = earlier_.communication_seconds + communicated / comm_.processes(),
      .load_imbalance = computed > 0 ? most_computed * comm_.processes() / computed : 1,
      .bytes_sent = earlier_.bytes_sent + static_cast<Index>(sent)};
}

void Meter::save(Snapshot& snapshot) const {
  const Costs now = costs();
  snapshot.shared["costs"] = {now.solve_seconds, now.compute_seconds, now.communication_seconds,
                              static_cast<double>(now.bytes_sent)};
}

void Meter::restore(const Snapshot& snapshot) {
  const std::vector<double>& saved = saved_values(snapshot, "costs", 4);
  earlier_ = {saved[0], saved[1], saved[2], 1, static_cast<Index>(saved[3])};
}

}  // namespace symnmf
