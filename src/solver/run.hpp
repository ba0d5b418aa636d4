#pragma once

#include <functional>

#include "solver/measure.hpp"
#include "solver/meter.hpp"
#include "solver/starts/start.hpp"
#include "solver/stop_rules.hpp"

namespace symnmf {

/// What one start came to.
struct Outcome {
  RowArray X;  ///< This process's rows, unless the options ask for a sparse X.
  std::vector<Measures> history;
  StopReason reason = StopReason::MaxSweeps;
  SparseRows sparse_X{};    ///< In the user's units.
  bool is_current = false;  ///< X is the exchange's, which the next start overwrites.
};

/// One start on its way. Its iterates don't depend on the stop rules, so a snapshot continues to
/// the same bits under any limits. All calls that change it, and `stop_reason`, are collective.
class Run {
 public:
  /// `poll` gives this process's flags, and may be empty.
  Run(const Problem& problem, const Meter& meter, std::function<unsigned()> poll, int restart);

  void begin(Starts& starts);
  void resume(const Snapshot& snapshot);
  void sweep();
  /// The stop rule that holds, if it still does on exact figures.
  std::optional<StopReason> stop_reason();
  Outcome finish(StopReason reason);

  const Engine& engine() const { return *engine_; }
  const Measures& measures() const { return history_.back(); }
  const Measurement& measurement() const { return measurement_; }
  bool is_out_of_time() const { return rules_.is_out_of_time(measurement_.seconds); }
  void save(Snapshot& snapshot) const;

 private:
  void take_measurement();
  bool has_dead_columns() const;
  bool reseed(Index sweep);
  void choose_engine();
  void switch_engine();
  void record();
  void relabel();
  bool should_try_reseeding(Index sweep) const;
  Measures without_false_rise(Measures measures, Index sweep) const;
  const Measures& exact_measures();
  bool has_digits() const;
  bool is_falling_fast(const Measures& exact) const;

  const Problem& problem_;
  const Meter& meter_;
  std::function<unsigned()> poll_;
  int restart_;
  double begun_;
  Random random_;  ///< Of the method.
  std::unique_ptr<Engine> engine_;
  StopRules rules_;
  Measurement measurement_;
  std::vector<Measures> history_;
  std::optional<Measures> exact_;
  std::vector<std::int32_t> labels_;  ///< Of the own rows, if the options ask when they settle.
  double relabelled_ = 2;             ///< The share that the last sweep changed; above 1 at first.
  /// F before the last sweep; infinite if it is unknown, or was measured with too few digits.
  double last_objective_ = std::numeric_limits<double>::infinity();
};

}  // namespace symnmf
