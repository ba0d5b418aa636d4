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
  const std::string after = " after " + counted(result.measures().sweep, "sweep");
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

/// Those near the chosen one, since there may be hundreds.
std::string rank_scores(const ClusterReport& report, Index chosen) {
  constexpr Index kEachSide = 20;
  std::vector<std::string> scores;
  for (std::size_t k = 0; k < report.ranks_tried.size(); ++k) {
    if (std::abs(report.ranks_tried[k] - chosen) > kEachSide) continue;
    scores.push_back(fmt::format("{}:{:.3f}", report.ranks_tried[k], report.rank_scores[k]));
  }
  const char* rest = scores.size() < report.ranks_tried.size() ? "; --json lists them all" : "";
  return fact("Rank",
              fmt::format("{}, chosen by these modularities; to override it, use -r", chosen)) +
         paragraph("", join(scores, " ") + rest, kFactIndent);
}

void describe_clusters(const Solution& solution, const ClusterReport& report, Outcome& outcome) {
  constexpr std::size_t kMostShown = 20;
  const auto value_of = [&](const char* key) {
    return std::ranges::find(solution.summary, key, &Summary::value_type::first)->second;
  };
  if (!report.ranks_tried.empty())
    outcome.text += rank_scores(report, solution.result.options.rank);
  outcome.text +=
      fact("Modularity", fmt::format("{:.4f}, with {} moved from their column of X",
                                     std::get<double>(value_of("modularity")),
                                     counted(std::get<Index>(value_of("moved_rows")), "row"))) +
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
                                                 {"rank_scores", report.rank_scores}});
}

}  // namespace

Outcome closing_summary(const Job& job, const Solution& solution) {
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
  if (solution.report) {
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
