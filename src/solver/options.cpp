#include "symnmf/options.hpp"

#include <fmt/core.h>

#include <cmath>

#include "solver/method.hpp"

namespace symnmf {
namespace {

constexpr int kDefaultRounds = 4;
constexpr int kVbsumPasses = 10;
constexpr int kVsbsumPasses = 2;
constexpr int kMaxThreads = 4096;

template <class Value>
void require(bool holds, const char* option, Value value, const char* rule) {
  if (!holds) throw InputError(fmt::format("{} is {}, but must be {}", option, value, rule));
}

void require_nonnegative(const char* option, double value) {
  require(value >= 0 && std::isfinite(value), option, value, "finite and not negative");
}

void require_positive(const char* option, Index value) {
  require(value >= 1, option, value, "at least 1");
}

void refuse_if(bool is_set, const std::string& option, const std::string& applies_to) {
  if (is_set)
    throw InputError(fmt::format("{} applies only to {}; leave it out", option, applies_to));
}

void check_values(const SolverOptions& o) {
  require_positive("`rank`", o.rank);
  require_positive("`restarts`", o.restarts);
  require(!o.consensus || o.restarts > 1, "`restarts`", o.restarts,
          "at least 2 for a `consensus`; 10 to 50 are usual");
  require_positive("`rounds`", o.rounds.value_or(1));
  require_positive("`inner_iterations`", o.inner_iterations.value_or(1));
  require(o.max_sweeps >= 0, "`max_sweeps`", o.max_sweeps, "0 or more");
  require(o.threads >= 0 && o.threads <= kMaxThreads, "`threads`", o.threads, "from 1 to 4096");
  require(o.step_size > 0 && o.step_size <= 1, "`step_size`", o.step_size, "above 0 and at most 1");
  require_nonnegative("`l1`", o.l1);
  require_nonnegative("`l1_squared`", o.l1_squared);
  require_nonnegative("`tolerance`", o.tolerance);
  require_nonnegative("`target_error`", o.target_error);
  require_nonnegative("`time_limit`", o.time_limit);
  require(o.prune >= 0 && o.prune < 1, "`prune`", o.prune, "a share from 0 to below 1");
  const double settle = o.settle.value_or(0);
  require(settle >= 0 && settle <= 1, "`settle`", settle, "a share from 0 to 1");
  const double penalty = o.penalty.value_or(1);
  require(penalty > 0 && std::isfinite(penalty), "`penalty`", penalty, "finite and positive");
}

void check_applicability(const SolverOptions& o, int processes) {
  const std::string bsum = "the algorithms sbsum, vbsum, vsbsum and bcd";
  const bool is_rival = !is_bsum(o.algorithm);
  refuse_if(is_rival && o.schedule, "`schedule`", bsum);
  refuse_if(is_rival && o.l1 != 0, "`l1`", bsum);
  refuse_if(is_rival && o.l1_squared != 0, "`l1_squared`", bsum);
  refuse_if(o.penalty && o.algorithm != Algorithm::Anls, "`penalty`", "the algorithm anls");
  refuse_if(
      o.inner_iterations && o.algorithm != Algorithm::Vbsum && o.algorithm != Algorithm::Vsbsum,
      "`inner_iterations`", "the algorithms vbsum and vsbsum");

  const bool is_serial = o.schedule.value_or(Schedule::Parallel) != Schedule::Parallel;
  refuse_if(o.prune > 0 && (o.algorithm != Algorithm::Vsbsum || is_serial), "`prune`",
            "`algorithm=vsbsum` with `schedule=parallel`");
  if (is_rival || is_serial) {
    const std::string parallel = is_rival ? bsum : "`schedule=parallel`";
    refuse_if(o.rounds.has_value(), "`rounds`", parallel);
    refuse_if(o.step.has_value(), "`step`", parallel);
    refuse_if(o.momentum.value_or(false), "`momentum=on`", parallel);
  }
  refuse_if(o.momentum.value_or(false) && o.step.value_or(Step::Search) != Step::Search,
            "`momentum=on`", "`step=search`, which keeps it from raising the objective");

  refuse_if(o.sketch.value_or(false) && (is_rival || is_serial || o.algorithm == Algorithm::Sbsum ||
                                         o.step.value_or(Step::Search) != Step::Search),
            "`sketch=on`",
            "the algorithms vbsum, vsbsum and bcd with `schedule=parallel` and `step=search`");

  if (processes > 1 && (is_serial || o.algorithm == Algorithm::Newton)) {
    throw InputError(
        fmt::format("{} one process, but this run has {}; use one process, or {}",
                    is_serial ? "the cyclic and permuted schedules need" : "newton needs",
                    processes, is_serial ? "`schedule=parallel`" : "another `algorithm`"));
  }
}

}  // namespace

SolverOptions resolve(SolverOptions options, int processes) {
  check_values(options);
  check_applicability(options, processes);
  if (!is_bsum(options.algorithm)) return options;

  if (!options.inner_iterations) {
    if (options.algorithm == Algorithm::Vbsum) options.inner_iterations = kVbsumPasses;
    if (options.algorithm == Algorithm::Vsbsum) options.inner_iterations = kVsbsumPasses;
  }
  options.schedule = options.schedule.value_or(Schedule::Parallel);
  if (options.schedule == Schedule::Parallel) {
    options.rounds = options.rounds.value_or(kDefaultRounds);
    options.step = options.step.value_or(Step::Search);
  }
  options.momentum = options.momentum.value_or(options.step == Step::Search);
  return options;
}

}  // namespace symnmf
