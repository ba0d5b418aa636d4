#include "output/closing_summary.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "options/definitions.hpp"
#include "output/plain_text.hpp"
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

}  // namespace

Outcome closing_summary(const Job& job, const Solution& solution) {
  const Result& result = solution.result;
  const Measures& last = result.measures();
  std::string text =
      fact("Result", ending(result)) + fact("Relative error", rounded(last.relative_error)) +
      fact("Objective", rounded(last.objective, 10)) +
      fact("Stationarity", fmt::format("{} (optimality gap {})", rounded(last.stationarity, 3),
                                       rounded(last.optimality_gap, 3))) +
      fact("Time", fmt::format("{} to load, {} to solve", duration(job.load_seconds()),
                               duration(result.costs.solve_seconds)));
  if (result.restart_objectives.size() > 1) text += spread_of_restarts(result);
  text += paragraph("Cluster sizes", list_of_sizes(solution.clusters.sizes), kFactIndent);
  if (const std::optional<Scores>& scores = solution.scores) {
    text += fact("Against truth",
                 fmt::format("accuracy {}, NMI {}, ARI {}", rounded(scores->accuracy, 4),
                             rounded(scores->nmi, 4), rounded(scores->ari, 4)));
  }
  for (const std::string& remark : solution.remarks)
    text += paragraph("Note", with_flags(remark), kFactIndent);
  return {.text = text,
          .facts = solution.summary,
          .details = {{"cluster_sizes", solution.clusters.sizes},
                      {"restart_objectives", result.restart_objectives}}};
}

}  // namespace symnmf::cli
