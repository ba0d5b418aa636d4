#include "output/closing_summary.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "options/definitions.hpp"
#include "output/plain_text.hpp"
#include "symnmf/numbers.hpp"
#include "symnmf/text.hpp"

namespace symnmf::cli {
namespace {

std::string ending(const Result& result) {
  std::string after = " after " + counted(result.measures().sweep, "sweep");
  if (result.options.sketch == true)
    after += fmt::format(" ({:.1f} passes over M in all)", result.costs.passes);
  switch (result.stop_reason) {
    case StopReason::Converged:
      return "converged" + after;
    case StopReason::TargetError:
      return "reached the target error" + after;
    case StopReason::MaxSweeps:
      return "stopped" + after + "; raise --max-sweeps to go on";
    case StopReason::TimeLimit:
      return "stopped" + after + "; raise --time-limit to go on";
    case StopReason::Stalled:
      return "stalled" + after + ": no step lowers the objective any more";
    case StopReason::Settled:
      return "the labels settled" + after;
    case StopReason::Signal:
      break;
  }
  return "interrupted" + after;
}

std::string spread_of_restarts(const Result& result) {
  constexpr double kSameObjective = 1e-6;
  constexpr int kDigits = 8;
  std::vector<double> sorted = result.restart_objectives;
  std::ranges::sort(sorted);
  const auto as_good = std::ranges::upper_bound(sorted, sorted.front() * (1 + kSameObjective));
  const double median = (sorted[sorted.size() / 2] + sorted[(sorted.size() - 1) / 2]) / 2;
  return fact("Restarts",
              fmt::format("the best objective was reached by {} of {}", as_good - sorted.begin(),
                          counted(std::ssize(sorted), "start"))) +
         fact("", fmt::format("best {}, median {}, worst {}", rounded(sorted.front(), kDigits),
                              rounded(median, kDigits), rounded(sorted.back(), kDigits)));
}

std::string list_of_sizes(const std::vector<Index>& sizes) {
  constexpr std::size_t kMostShown = 100;
  if (sizes.size() > kMostShown) {
    return fmt::format("from {} to {}; --json lists them all", std::ranges::min(sizes),
                       std::ranges::max(sizes));
  }
  std::string list;
  for (const Index size : sizes) list.append(list.empty() ? "" : ", ") += std::to_string(size);
  return list;
}

/// Those near the chosen one, since there may be hundreds. A search that an earlier release began
/// has no savings.
std::string candidates(const ClusterReport& report, Index chosen) {
  if (!report.projection.empty())
    return fact("Rank",
                fmt::format("{}, chosen by the valleys between the samples; to override it, use -r",
                            chosen));
  constexpr Index kEachSide = 10;
  const std::vector<Index>& tried = report.ranks_tried;
  const bool has_savings = !report.rank_savings.empty();
  const Index middle = std::ranges::lower_bound(tried, chosen) - tried.begin();
  std::vector<std::string> scores;
  for (Index k = 0; k < std::ssize(tried); ++k) {
    if (std::abs(k - middle) > kEachSide) continue;
    scores.push_back(has_savings ? fmt::format("{}:{:.0f}", tried[k], report.rank_savings[k])
                                 : fmt::format("{}:{:.3f}", tried[k], report.rank_scores[k]));
  }
  const char* rest = scores.size() < tried.size() ? "; --json lists them all" : "";
  return fact("Rank", fmt::format("{}, chosen by {}; to override it, use -r", chosen,
                                  has_savings ? "description length" : "these modularities")) +
         paragraph("", (has_savings ? "nats saved by each r: " : "") + join(scores, " ") + rest,
                   kFactIndent);
}

void describe_rank_choice(const RankScores& scores, Index chosen, Outcome& outcome) {
  outcome.details.insert(outcome.details.end(), {{"ranks_tried", scores.ranks},
                                                 {"rank_scores", scores.errors},
                                                 {"rank_standard_errors", scores.standard_errors}});
  std::vector<std::string> errors(scores.ranks.size());
  for (std::size_t k = 0; k < errors.size(); ++k)
    errors[k] = fmt::format("{}:{:.4f}", scores.ranks[k], scores.errors[k]);
  if (errors.empty()) return;
  outcome.text +=
      fact("Rank",
           fmt::format("{}, the smallest tried within a standard error of the best", chosen)) +
      paragraph("", "error on hidden pairs for each r: " + join(errors, " "), kFactIndent);
}

void describe_stability(const std::vector<double>& stability, Outcome& outcome) {
  constexpr std::size_t kMostShown = 100;
  outcome.details.emplace_back("stability", stability);
  std::vector<std::string> values(std::min(stability.size(), kMostShown));
  for (std::size_t j = 0; j < values.size(); ++j) values[j] = fmt::format("{:.2f}", stability[j]);
  if (stability.size() > kMostShown) values.emplace_back("and more; --json lists them all");
  outcome.text += paragraph("Stability", join(values, ", "), kFactIndent);
}

template <class Value>
Value summary_value(const Solution& solution, const char* key) {
  return std::get<Value>(
      std::ranges::find(solution.summary, key, &Summary::value_type::first)->second);
}

/// The number of clusters of each level, on process 0. Each process has the labels of its own rows.
std::vector<Index> count_clusters(const Processes& processes, const Levels& levels) {
  RowMatrix own = RowMatrix::Zero(1, std::ssize(levels));
  for (Index l = 0; l < own.cols(); ++l) {
    if (!levels[l].empty()) own(0, l) = std::ranges::max(levels[l]) + 1;
  }
  const RowMatrix all = gather_rows(processes, own);
  std::vector<Index> counts(levels.size());
  for (Index l = 0; l < all.cols() && all.rows() > 0; ++l)
    counts[l] = static_cast<Index>(all.col(l).maxCoeff());
  return counts;
}

void describe_levels(const Processes& processes, const Solution& solution, Outcome& outcome) {
  const std::vector<Index> counts = count_clusters(processes, solution.levels);
  outcome.details.emplace_back("level_clusters", counts);
  outcome.text +=
      paragraph("Levels",
                counts.size() == 1
                    ? "one, of " + counted(counts[0], "cluster")
                    : fmt::format("{} clusters, from level 0 on; the labels are level {}",
                                  list_of_sizes(counts), summary_value<Index>(solution, "level")),
                kFactIndent);
}

void describe_clusters(const Solution& solution, const ClusterReport& report, Outcome& outcome) {
  constexpr std::size_t kMostShown = 20;
  outcome.text += fact("Modularity",
                       fmt::format("{:.4f}, with {} moved from their column of X",
                                   summary_value<double>(solution, "modularity"),
                                   counted(summary_value<Index>(solution, "moved_rows"), "row"))) +
                  fact("Clusters", "number, size, conductance and most central members");
  std::vector<Summary> clusters;
  for (std::size_t c = 0; c * ClusterReport::kCentral < report.central.size(); ++c) {
    std::vector<std::string> names = report.central_of(static_cast<Index>(c));
    const Index size = solution.clusters.sizes[c];
    clusters.push_back(
        {{"size", size}, {"conductance", report.conductance[c]}, {"central", join(names, ", ")}});
    names.resize(std::min<std::size_t>(names.size(), 3));
    for (std::string& name : names) name = parse_digits(name) >= 0 ? name : excerpt(name);
    if (c < kMostShown)
      outcome.text += fact("", fmt::format("{:>2} {:>7}  {:.3f}  {}", c, size,
                                           report.conductance[c], join(names, " ")));
  }
  if (clusters.size() > kMostShown)
    outcome.text +=
        fact("", fmt::format("and {} more; --json lists them all", clusters.size() - kMostShown));
  outcome.details.insert(outcome.details.end(), {{"clusters", clusters},
                                                 {"ranks_tried", report.ranks_tried},
                                                 {"rank_scores", report.rank_scores},
                                                 {"rank_savings", report.rank_savings}});
}

}  // namespace

Outcome closing_summary(const Processes& processes, const Job& job, const Solution& solution) {
  const Result& result = solution.result;
  const Measures& last = result.measures();
  Outcome outcome{.facts = solution.summary,
                  .details = {{"cluster_sizes", solution.clusters.sizes},
                              {"restart_objectives", result.restart_objectives}}};
  std::string& text = outcome.text;
  text = fact("Result", ending(result)) + fact("Relative error", rounded(last.relative_error));
  if (job.matrix().storage() == Storage::Sparse && last.relative_error > 0.5) {
    text += paragraph(
        "",
        "That is usual for a graph: X describes how dense the clusters are, not each single edge.",
        kFactIndent);
  }
  text += fact("Objective", rounded(last.objective, 10)) +
          fact("Stationarity", fmt::format("{:.3g} (optimality gap {:.3g})", last.stationarity,
                                           last.optimality_gap)) +
          fact("Time", fmt::format("{} to load, {} to solve", duration(job.load_seconds()),
                                   duration(result.costs.solve_seconds)));
  if (result.restart_objectives.size() > 1) text += spread_of_restarts(result);
  if (solution.rank_scores)
    describe_rank_choice(*solution.rank_scores, result.options.rank, outcome);
  if (!result.stability.empty()) describe_stability(result.stability, outcome);
  if (solution.report) {
    if (!solution.report->ranks_tried.empty())
      text += candidates(*solution.report, result.options.rank);
    describe_levels(processes, solution, outcome);
    describe_clusters(solution, *solution.report, outcome);
  } else {
    text += paragraph("Cluster sizes", list_of_sizes(solution.clusters.sizes), kFactIndent);
  }
  if (const std::optional<Scores>& scores = solution.scores) {
    text += fact("Against truth", fmt::format("accuracy {:.4g}, NMI {:.4g}, ARI {:.4g}",
                                              scores->accuracy, scores->nmi, scores->ari));
  }
  for (const std::string& remark : solution.remarks)
    text += paragraph("Note", with_flags(remark), kFactIndent);
  return outcome;
}

}  // namespace symnmf::cli
