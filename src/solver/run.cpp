#include "solver/run.hpp"

#include <bit>
#include <numeric>

#include "solver/bsum/reseed.hpp"
#include "solver/method.hpp"
#include "solver/packed_rows.hpp"
#include "solver/randomness.hpp"
#include "solver/saved.hpp"

namespace symnmf {
namespace {

/// Y and G are recomputed when they have gathered the rounding of this many sweeps,
constexpr double kRefreshDrift = 40;
/// and for the final figures of this many.
constexpr double kFinalDrift = 12;
/// From this error on, a Y in single precision shows whether F falls fast.
constexpr double kLeastResolvedError = 3e-4;
constexpr double kFastFall = 0.003;
/// The gain for which X changes its form.
constexpr double kWorthSwitching = 1.25;

}  // namespace

Run::Run(const Problem& problem, const Meter& meter, std::function<unsigned()> poll, int restart)
    : problem_(problem),
      meter_(meter),
      poll_(std::move(poll)),
      restart_(restart),
      begun_(restart == 0 ? 0 : problem.comm.max(meter.seconds())),
      random_(stream(problem.options, Purpose::Sweeps).fork(restart)),
      rules_(problem.options) {}

void Run::begin(Starts& starts) {
  engine_ = starts.make(restart_, random_);
  take_measurement();
  record();
}

void Run::sweep() {
  const Index sweep = std::ssize(history_);
  last_objective_ = exact_ || has_digits() ? exact_.value_or(measures()).objective
                                           : std::numeric_limits<double>::infinity();
  choose_engine();
  engine_->drift() += measurement_.y_norm;
  measurement_.flags = 0;
  engine_->sweep(sweep);
  if (is_bsum(problem_.options.algorithm)) ++problem_.passes;
  take_measurement();
  if (engine_->drift() > kRefreshDrift * measurement_.y_norm) {
    engine_->refresh();
    take_measurement();
  }
  if (should_try_reseeding(sweep) && reseed(sweep)) take_measurement();
  record();
}

void Run::switch_engine() {
  const bool was_dense = engine_->dense() != nullptr;
  Snapshot state;
  std::exchange(engine_, nullptr)->save(state);
  engine_ = (was_dense ? restore_support_engine : restore_dense_engine)(problem_, random_, state);
}

void Run::choose_engine() {
  if (problem_.form == Form::Dense) return;
  const bool is_dense = engine_->dense() != nullptr;
  bool wants_supports = problem_.form == Form::Supports;
  // Only dense rows can be measured in double.
  const bool needs_digits =
      problem_.precision == Precision::Single && measures().relative_error < kNearlyExact;
  if (!wants_supports && !needs_digits) {
    const double cost = cost_of_supports(problem_, problem_.comm.sum(engine_->own_nonzeros()));
    wants_supports = cost < (is_dense ? 1 / kWorthSwitching : kWorthSwitching);
  }
  if (wants_supports == is_dense) switch_engine();
}

bool Run::has_dead_columns() const {
  return !dead_columns(engine_->column_squares(), problem_.precision).empty();
}

bool Run::reseed(Index sweep) {
  if (!has_dead_columns()) return false;
  if (engine_->dense() == nullptr) {
    if (problem_.form == Form::Supports) return false;
    switch_engine();
  }
  const bool has_changed =
      reseed_dead_columns(problem_, *engine_->dense(),
                          stream(problem_.options, Purpose::Reseeding).fork(restart_).fork(sweep));
  if (has_changed && problem_.M.filling() != nullptr) engine_->refresh();
  return has_changed;
}

/// A try costs several passes over M and may never succeed, so tries get rarer. The rivals run as
/// they were published, once their start has all its columns.
bool Run::should_try_reseeding(Index sweep) const {
  if (!is_bsum(problem_.options.algorithm))
    return sweep == 1 && reseeds(problem_.options.algorithm);
  return std::has_single_bit(static_cast<std::uint64_t>(sweep)) ||
         rules_.is_converged(measurement_.measures);
}

void Run::take_measurement() {
  measurement_ = engine_->measure(meter_.seconds(), measurement_.flags | (poll_ ? poll_() : 0));
  if (!std::isfinite(measurement_.measures.objective + measurement_.y_norm)) {
    throw InputError(
        "the objective overflowed; make the start, `l1` and `l1_squared` match the scale of M, or "
        "use double precision");
  }
}

void Run::relabel() {
  if (!problem_.options.settle) return;
  const std::vector<std::int32_t> before = std::exchange(labels_, engine_->largest_columns());
  if (history_.empty()) return;
  const Index changed = std::inner_product(before.begin(), before.end(), labels_.begin(), Index{0},
                                           std::plus(), std::not_equal_to());
  relabelled_ =
      static_cast<double>(problem_.comm.sum(changed)) / static_cast<double>(problem_.M.size());
}

void Run::record() {
  relabel();
  const Index sweep = std::ssize(history_);
  history_.push_back(without_false_rise(measurement_.measures, sweep));
  history_.back().sweep = sweep;
  history_.back().seconds = measurement_.seconds - begun_;
  rules_.note(history_.back());
  exact_.reset();
}

/// Near a minimum, F falls by less than the rounding of the formula that measures it.
Measures Run::without_false_rise(Measures measures, Index sweep) const {
  if (sweep == 0 || !engine_->descends()) return measures;
  const Measures& before = history_[sweep - 1];
  const double rise = measures.objective - before.objective;
  if (rise > 0 && rise < problem_.objective_noise() * problem_.scale * problem_.scale) {
    measures.objective = before.objective;
    measures.relative_error = std::min(measures.relative_error, before.relative_error);
  }
  return measures;
}

const Measures& Run::exact_measures() {
  if (exact_) return *exact_;
  exact_ = measures();
  const bool widen =
      problem_.precision == Precision::Single && exact_->relative_error < kNearlyExact;
  if (!widen && engine_->drift() <= kFinalDrift * measurement_.y_norm) return *exact_;

  const Precision precision = widen ? Precision::Double : problem_.precision;
  Measures exact = engine_->measure_afresh(precision);
  if (!widen) exact = without_false_rise(exact, exact_->sweep);
  exact.sweep = exact_->sweep;
  exact.seconds = exact_->seconds;
  return exact_.emplace(exact);
}

bool Run::has_digits() const {
  return problem_.precision == Precision::Double ||
         (engine_->dense() != nullptr && measures().relative_error >= kLeastResolvedError);
}

bool Run::is_falling_fast(const Measures& exact) const {
  constexpr double kRounding = 1e-6;  // An error below this can hardly be measured.
  if (exact.relative_error >= kNearlyExact || exact.relative_error <= kRounding) return false;
  return problem_.options.max_sweeps > 0 && exact.objective < (1 - kFastFall) * last_objective_;
}

std::optional<StopReason> Run::stop_reason() {
  const bool is_falling =
      has_digits() && std::isfinite(last_objective_) && is_falling_fast(measures());
  if (!rules_.check(measures(), measurement_.seconds, relabelled_, is_falling)) return std::nullopt;
  const std::optional<StopReason> reason = rules_.check(
      exact_measures(), measurement_.seconds, relabelled_, is_falling_fast(exact_measures()));
  // A start with a zero column may be stationary, but the first sweep will try to reseed it.
  if (reason == StopReason::Converged && measures().sweep == 0 &&
      reseeds(problem_.options.algorithm) && has_dead_columns()) {
    return problem_.options.max_sweeps == 0 ? std::optional(StopReason::MaxSweeps) : std::nullopt;
  }
  return reason;
}

Outcome Run::finish(StopReason reason) {
  history_.back() = exact_measures();
  Outcome outcome{{}, std::move(history_), reason};
  if (problem_.options.sparse_x) {
    outcome.sparse_X = engine_->own_sparse_rows();
  } else if (const Iterate* dense = engine_->dense()) {
    outcome.X = dense->X;
    outcome.is_current = true;
  } else {
    outcome.X = to_array(engine_->own_sparse_rows(), problem_.rank, problem_.precision,
                         1 / problem_.x_scale);
  }
  return outcome;
}

void Run::save(Snapshot& snapshot) const {
  engine_->save(snapshot);
  snapshot.shared["history"] = flatten(history_);
  snapshot.shared["begun"] = {begun_};
  if (problem_.options.settle) snapshot.shared["relabelled"] = {relabelled_};
  if (std::isfinite(last_objective_)) snapshot.shared["last_objective"] = {last_objective_};
}

void Run::resume(const Snapshot& snapshot) {
  const bool by_supports = problem_.form == Form::Supports ||
                           (problem_.form == Form::Cheaper && has_packed(snapshot, "X"));
  engine_ =
      (by_supports ? restore_support_engine : restore_dense_engine)(problem_, random_, snapshot);
  begun_ = saved_values(snapshot, "begun", 1)[0];
  if (snapshot.shared.contains("last_objective"))
    last_objective_ = saved_values(snapshot, "last_objective", 1)[0];
  take_measurement();
  relabel();
  if (snapshot.shared.contains("relabelled"))
    relabelled_ = saved_values(snapshot, "relabelled", 1)[0];
  history_ = saved_history(snapshot, "history");
  for (const Measures& past : history_) rules_.note(past);
}

}  // namespace symnmf
