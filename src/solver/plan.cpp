#include "solver/plan.hpp"

#include <fmt/core.h>

#include "host/resources.hpp"

namespace symnmf {
namespace {

/// The local start needs this many rows for each column to find its groups.
constexpr Index kLeastRowsForEach = 8;
/// A sweep on the model costs as much as a product with an M of a tenth of this many rows: a fixed
/// part, and one for each column of X.
constexpr Index kLeastRowsForSketch = 2000;
constexpr Index kRowsForEachSketched = 40;

bool has_large_x(const RowBlock& M, const SolverOptions& options) {
  return M.size() * options.rank >= kLargeX;
}

Form choose_form(const RowBlock& M, const SolverOptions& options) {
  const bool has_support_engine = M.facts().storage == Storage::Sparse && M.filling() == nullptr &&
                                  options.algorithm == Algorithm::Vsbsum &&
                                  options.schedule == Schedule::Parallel;
  if (!has_support_engine) return Form::Dense;
  if (options.prune > 0) return Form::Supports;
  if (options.rank < kManyColumns) return Form::Dense;
  return options.sparse_x && has_large_x(M, options) ? Form::Supports : Form::Cheaper;
}

/// The spectral start ends lower, and is worth its time up to about twice `kManyColumns`, unless X
/// is large or will be pruned.
Init choose_init(const RowBlock& M, const SolverOptions& options, Form form) {
  if (options.init != Init::Auto) return options.init;
  const Index many = options.prune > 0 || has_large_x(M, options) ? kManyColumns : 2 * kManyColumns;
  const bool has_many = options.rank >= many && M.size() >= kLeastRowsForEach * options.rank;
  return has_many && form != Form::Dense ? Init::Local : Init::Spectral;
}

bool chooses_sketch(const RowBlock& M, const SolverOptions& options) {
  const bool is_default = options.algorithm == Algorithm::Vsbsum && options.step == Step::Search &&
                          options.momentum == true && options.init != Init::Random;
  const bool pays = M.facts().storage == Storage::Dense &&
                    M.size() >= kLeastRowsForSketch + kRowsForEachSketched * options.rank;
  return options.sketch.value_or(is_default && pays);
}

/// The costliest kind of start that is made. After a given one, only the third is spectral.
Init costliest_start(Init init, GivenStart given, int restarts) {
  const bool makes_one = given == GivenStart::None || restarts > (init == Init::Spectral ? 2 : 1);
  return makes_one ? init : Init::Random;
}

}  // namespace

GivenStart given_start(const Hooks& hooks) {
  if (hooks.sparse_start != nullptr) return GivenStart::Sparse;
  return hooks.start != nullptr ? GivenStart::Dense : GivenStart::None;
}

Plan plan_solve(const RowBlock& M, const SolverOptions& resolved, GivenStart given,
                const SolveSetting& setting) {
  Plan plan;
  plan.form = choose_form(M, resolved);
  plan.init = choose_init(M, resolved, plan.form);
  plan.sketches = chooses_sketch(M, resolved);
  const bool is_local = plan.init == Init::Local;
  plan.begins_on_supports = plan.form != Form::Dense &&
                            (given == GivenStart::None ? is_local : given == GivenStart::Sparse);
  const bool is_never_dense = plan.form == Form::Supports && plan.begins_on_supports &&
                              (is_local || resolved.restarts == 1) && !resolved.consensus;

  SolverOptions counted = resolved;
  counted.sketch = plan.sketches;
  counted.init = costliest_start(plan.init, given, resolved.restarts);
  plan.exchange = exchange_plan(M, counted);
  const double dense =
      is_never_dense ? 0 : dense_bytes(M, counted, setting, plan.form != Form::Dense);
  const double first = plan.begins_on_supports ? support_bytes(M, counted, setting) : dense;
  // A consensus keeps every run, a snapshot copies them, and matching needs a few more.
  const int copies =
      resolved.consensus ? (setting.takes_snapshots ? 2 : 1) * resolved.restarts + 4 : 0;
  const auto runs = static_cast<double>(8 * M.local_rows() * resolved.rank) * copies;
  plan.peak_bytes = std::max(first, dense) + runs;
  // A consensus must not find out only after all starts that it has no room.
  plan.first_bytes = resolved.consensus ? plan.peak_bytes : first;
  return plan;
}

void require_room(const RowBlock& M, const Plan& plan) {
  const bool may_use_neighbors = M.facts().storage == Storage::Sparse &&
                                 plan.exchange.kind == Exchange::Allgather &&
                                 M.comm().processes() > 1;
  require_memory(M.comm(), plan.first_bytes, "X and the solver's arrays",
                 fmt::format("lower the rank, {}use `precision=single`, or {}",
                             plan.form == Form::Dense ? "" : "use `prune` and `sparse_x`, ",
                             may_use_neighbors ? "use `exchange=neighbors`" : "run on more nodes"));
}

}  // namespace symnmf
