#include "job/settings.hpp"

#include "symnmf/names.hpp"
#include "symnmf/text.hpp"

namespace symnmf {

Settings method_settings(const SolverOptions& resolved, const std::string& start_file) {
  const bool is_constant = resolved.step == Step::Constant;
  return {{"rank", std::to_string(resolved.rank)},
          {"algorithm", name_of(kAlgorithms, resolved.algorithm)},
          {"schedule", name_of(kSchedules, resolved.schedule)},
          {"rounds", exact(resolved.rounds)},
          {"step", is_constant ? exact(resolved.step_size) : name_of(kSteps, resolved.step)},
          {"momentum", name_of(kOnOff, resolved.momentum)},
          {"inner-iterations", exact(resolved.inner_iterations)},
          {"penalty", exact(resolved.penalty)},
          {"l1", exact(resolved.l1)},
          {"l1-squared", exact(resolved.l1_squared)},
          {"init", start_file.empty() ? name_of(kInits, resolved.init) : start_file},
          {"prune", resolved.prune > 0 ? exact(resolved.prune) : ""},
          {"seed", std::to_string(resolved.seed)},
          {"restarts", std::to_string(resolved.restarts)}};
}

Settings limit_settings(const SolverOptions& resolved) {
  const auto if_set = [](double limit) { return limit > 0 ? exact(limit) : ""; };
  return {{"max-sweeps", std::to_string(resolved.max_sweeps)},
          {"tolerance", exact(resolved.tolerance)},
          {"target-error", if_set(resolved.target_error)},
          {"time-limit", if_set(resolved.time_limit)},
          {"settle", exact(resolved.settle)},
          {"exchange", name_of(kExchanges, resolved.exchange)}};
}

Settings settings_of(const BuildOptions& resolved) {
  return {
      {"similarity", name_of(kSimilarities, resolved.similarity)},
      {"neighbors", exact(resolved.neighbors)},
      {"neighbor-search", name_of(kNeighborSearches, resolved.neighbor_search)},
      {"normalize", name_of(kNormalizations, resolved.normalize)},
      {"regularization", exact(resolved.regularization)},
      {"symmetrize", name_of(kSymmetrizations, resolved.symmetrize)},
      {"values", name_of(kValues, resolved.values)},
      {"missing", resolved.missing == Missing::Refuse ? "" : name_of(kMissing, resolved.missing)},
      {"storage", name_of(kStorages, resolved.storage)},
      {"precision", name_of(kPrecisions, resolved.precision)},
      {"threads", std::to_string(resolved.threads)}};
}

}  // namespace symnmf
