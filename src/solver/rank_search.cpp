#include "solver/rank_search.hpp"

#include <fmt/core.h>

#include "host/resources.hpp"
#include "solver/algebra.hpp"
#include "solver/randomness.hpp"
#include "solver/saved.hpp"
#include "solver/starts/rotation.hpp"

namespace symnmf {
namespace {

/// The tolerance of each fit. On a noiseless M, the test of `kSettledFall` is never met.
constexpr double kTolerance = 1e-5;
/// Fits don't tell apart errors that are smaller than this share of M.
constexpr double kResolution = 1e-3;
/// The mean square of n²/2 errors has a relative standard error of 2/n. A fit ends once a sweep
/// lowers its objective by a share under this over n.
constexpr double kSettledFall = 0.1;
/// Limits for rotating a start. If X has few zeros, sweeps converge slowly along rotations, which
/// would favour too high a rank. A step of the rotation costs r/n of a sweep.
constexpr Patience kThorough{.most_turns = 2000, .idle_turns = 100, .longest_step = 1000};

SolverOptions options_of_fits(const SolverOptions& given) {
  SolverOptions options;
  options.l1 = given.l1;
  options.l1_squared = given.l1_squared;
  options.seed = given.seed;
  options.threads = given.threads;
  options.tolerance = kTolerance;
  options.whole_x = false;
  options.sketch = false;
  return options;
}

/// Places in the lists of `RankScores`.
struct BestAndChosen {
  Index best = 0, chosen = 0;
};

BestAndChosen places_in(const RankScores& scores) {
  BestAndChosen places{std::ranges::min_element(scores.errors) - scores.errors.begin()};
  const double bound =
      std::hypot(scores.errors[places.best] + scores.standard_errors[places.best], kResolution);
  while (scores.errors[places.chosen] > bound) ++places.chosen;
  return places;
}

std::string name_of_errors(Index rank) { return fmt::format("hidden_errors_{}", rank); }
std::string name_of_fit(Index rank, Index fold) { return fmt::format("fit_{}_{}", rank, fold); }

}  // namespace

RankSearch::RankSearch(const Matrix& M, const RankChoice& choice, const SolverOptions& options)
    : M_(M),
      range_(choice.ranks),
      options_(options_of_fits(options)),
      folds_(M.block(), choice.folds, stream(options, Purpose::Folds)) {}

RankScores RankSearch::scores() const {
  RankScores scores;
  const double folds = folds_.count();
  for (const auto& [rank, trial] : trials_) {
    if (!is_complete(trial)) continue;
    const auto errors = Eigen::ArrayXd::Map(trial.errors.data(), folds_.count());
    scores.ranks.push_back(rank);
    scores.errors.push_back(errors.mean());
    scores.standard_errors.push_back(
        std::sqrt((errors - errors.mean()).square().sum() / (folds * (folds - 1))));
  }
  return scores;
}

Index RankSearch::chosen() const {
  const RankScores all = scores();
  return all.ranks.empty() ? range_.least : all.ranks[places_in(all).chosen];
}

bool RankSearch::has_structure() const {
  const RankScores all = scores();
  if (all.ranks.empty()) return true;
  const Index best = places_in(all).best;
  return all.errors[best] + all.standard_errors[best] < std::max(folds_.deviation(), kResolution);
}

std::optional<Index> RankSearch::next_rank() const {
  for (const auto& [rank, trial] : trials_) {
    if (!is_complete(trial)) return rank;
  }
  if (trials_.empty()) return range_.least;
  const RankScores all = scores();
  const std::vector<Index>& ranks = all.ranks;
  const auto [best, chosen] = places_in(all);
  // Weak columns may not show until they can all be fitted, so one doubling without a gain is too
  // few.
  if (ranks.back() < std::min(range_.most, 4 * ranks[chosen]))
    return std::min(range_.most, 2 * ranks.back());
  for (const Index gap : {chosen - 1, best, best - 1}) {
    if (gap >= 0 && gap + 1 < std::ssize(ranks) && ranks[gap + 1] - ranks[gap] > 1)
      return (ranks[gap] + ranks[gap + 1]) / 2;
  }
  // Refit the next lower rank from a wider fit, in case its start was the cause of its higher
  // error.
  if (chosen > 0 && trials_.at(ranks[chosen - 1]).starts_from_narrower) return ranks[chosen - 1];
  return std::nullopt;
}

/// The leading part of a wider fit, turned to be nonnegative; or else a narrower one. The solver
/// reseeds columns of zeros with those that lower the error most.
RowMatrix RankSearch::start_for(Trials::const_iterator place, int fold) const {
  RowMatrix start = RowMatrix::Zero(M_.local_rows(), options_.rank);
  if (place->second.starts_from_narrower) {
    const RowMatrix& narrower = std::prev(place)->second.fits.at(fold);
    start.leftCols(narrower.cols()) = narrower;
    return start;
  }
  const Problem problem(M_.block(), options_, Form::Dense, {});
  const RowMatrix& wider = std::next(place)->second.fits.at(fold);
  const SpectralFactor leading =
      leading_factor(problem, to_array(wider, problem.precision, 1 / problem.x_scale));
  const RowArray turned =
      rotate_to_nonnegative(problem, leading, false, stream(options_, Purpose::Start), kThorough);
  if (turned.columns() > 0) start.leftCols(turned.columns()) = to_matrix(turned, problem.x_scale);
  return start;
}

bool RankSearch::fit(Index rank, const std::function<bool(Index, int)>& goes_on) {
  const auto place = trials_.try_emplace(rank).first;
  Trial& trial = place->second;
  if (is_complete(trial)) trial = {};
  trial.starts_from_narrower = std::next(place) == trials_.end();
  const int fold = static_cast<int>(trial.errors.size());
  options_.rank = rank;
  if (fold == 0)
    require_memory(M_.block().comm(),
                   static_cast<double>(8 * M_.local_rows() * rank * folds_.count()),
                   "the fits of the folds", "use fewer `folds`, or run on more nodes");
  Hooks hooks;
  RowMatrix start;
  if (trials_.size() > 1) hooks.start = &(start = start_for(place, fold));
  bool is_stopped = false;
  double last_objective = 0;
  hooks.on_sweep = [&](const Progress& progress) {
    constexpr Index kLeastSweeps = 3;  // The first two reseed columns.
    const double objective = progress.measures.objective;
    const double fall = std::exchange(last_objective, objective) - objective;
    const bool has_settled = progress.measures.sweep >= kLeastSweeps &&
                             fall * static_cast<double>(M_.size()) < kSettledFall * objective;
    const bool is_finished = has_settled || progress.is_last;
    is_stopped = !is_finished && !goes_on(rank, fold);
    return is_stopped || is_finished ? Verdict::Stop : Verdict::Continue;
  };
  HiddenPairs hidden(M_.block(), folds_, fold);
  Result result = solve(M_, options_, hooks);
  if (is_stopped) return false;
  const RowArray X = to_array(result.X, M_.precision(), 1 / std::sqrt(M_.block().facts().scale));
  trial.errors.push_back(hidden.error_of(X) / folds_.magnitude());
  trial.fits.push_back(std::move(result.X));
  return goes_on(rank, fold);
}

bool RankSearch::run(const std::function<bool(Index, int)>& goes_on) {
  while (const std::optional<Index> rank = next_rank()) {
    if (!fit(*rank, goes_on)) return false;
  }
  return true;
}

Snapshot RankSearch::save() const {
  Snapshot snapshot;
  std::vector<double>& numbers = snapshot.shared["trials"];
  for (const auto& [rank, trial] : trials_) {
    numbers.insert(numbers.end(),
                   {static_cast<double>(rank), trial.starts_from_narrower ? 1.0 : 0.0});
    snapshot.shared[name_of_errors(rank)] = trial.errors;
    for (Index fold = 0; fold < std::ssize(trial.fits); ++fold)
      snapshot.rows[name_of_fit(rank, fold)] = trial.fits[fold];
  }
  return snapshot;
}

void RankSearch::restore(const Snapshot& snapshot) {
  const std::vector<double>& numbers = saved_values(snapshot, "trials");
  for (std::size_t k = 0; k + 1 < numbers.size(); k += 2) {
    if (!(numbers[k] >= static_cast<double>(range_.least) &&
          numbers[k] <= static_cast<double>(range_.most)))
      refuse_snapshot("trials");
    const auto rank = static_cast<Index>(numbers[k]);
    Trial& trial =
        trials_[rank] = {saved_values(snapshot, name_of_errors(rank)), {}, numbers[k + 1] != 0};
    if (std::ssize(trial.errors) > folds_.count()) refuse_snapshot(name_of_errors(rank));
    for (Index fold = 0; fold < std::ssize(trial.errors); ++fold) {
      const auto X = snapshot.rows.find(name_of_fit(rank, fold));
      if (X == snapshot.rows.end() || X->second.rows() != M_.local_rows() ||
          X->second.cols() != rank)
        refuse_snapshot(name_of_fit(rank, fold));
      trial.fits.push_back(X->second);
    }
  }
}

}  // namespace symnmf
