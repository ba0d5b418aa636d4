#include "job/cluster_report.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "comm/mail.hpp"
#include "job/entries.hpp"
#include "symnmf/text.hpp"

namespace symnmf {
namespace {

struct Member {
  Index cluster;
  double minus_entry;
  Index row;
  bool operator<(const Member& other) const {
    return std::tie(cluster, minus_entry, row) <
           std::tie(other.cluster, other.minus_entry, other.row);
  }
};

/// The first few of each cluster, sorted.
std::vector<Member> most_central(const std::vector<Member>& members, Index rank) {
  std::vector<std::vector<Member>> best(rank);
  for (const Member& member : members) {
    std::vector<Member>& few = best[member.cluster];
    if (std::ssize(few) == ClusterReport::kCentral && few.back() < member) continue;
    few.insert(std::upper_bound(few.begin(), few.end(), member), member);
    if (std::ssize(few) > ClusterReport::kCentral) few.pop_back();
  }
  std::vector<Member> kept;
  for (const std::vector<Member>& few : best) kept.insert(kept.end(), few.begin(), few.end());
  return kept;
}

std::vector<std::string> central_names(const Job::Content& job, const Result& result,
                                       const NodeLabels& labels) {
  const Communicator& comm = job.audience.comm();
  const Index rank = result.options.rank;
  const Index first = job.M.first_row();
  std::vector<Member> members;
  members.reserve(labels.own.size());
  for (Index i = 0; i < job.M.local_rows(); ++i) {
    const Index label = labels.own[i];
    const Index row = result.options.whole_x ? first + i : i;
    if (label >= 0) members.push_back({label, -entry_of_x(result, row, label), first + i});
  }
  Mail<Member> mail(comm);
  for (const Member& member : most_central(members, rank))
    mail.post(static_cast<int>(member.cluster % comm.processes()), member);
  members = comm.concatenate_on_root(most_central(std::move(mail).deliver(), rank));
  std::vector<Index> rows(members.size());
  std::ranges::transform(members, rows.begin(), &Member::row);
  const NameList& own_ids = job.facts.ids;
  const NameList ids = own_ids.has_any(comm) ? own_ids.fetch(comm, rows) : NameList();
  if (!comm.is_root()) return {};
  std::vector<std::string> names(rank * ClusterReport::kCentral);
  std::vector<Index> named(rank);
  for (Index k = 0; const auto& [cluster, entry, row] : members) {
    names[cluster * ClusterReport::kCentral + named[cluster]++] =
        ids.size() > 0 ? std::string(ids[k++]) : std::to_string(row);
  }
  return names;
}

}  // namespace

ClusterReport report_on(const Job::Content& job, const Result& result, const Clustering& clustering,
                        const ClusterMeasures& measures) {
  ClusterReport report;
  report.conductance = measures.conductances();
  report.central = central_names(job, result, clustering.labels());
  report.picture = measures.picture();
  for (const Fit& fit : clustering.tried) {
    report.ranks_tried.push_back(fit.count);
    report.rank_scores.push_back(fit.modularity);
    // Checkpoints of format 1 have only modularities.
    if (!std::isnan(fit.evidence)) report.rank_savings.push_back(fit.saving());
  }
  return report;
}

std::vector<std::string> remarks_on(const Clustering& clustering, RankRange ranks,
                                    const Job::Content& job) {
  const Index count = clustering.labels().count;
  const bool was_chosen = ranks.least < ranks.most;
  std::vector<std::string> remarks;
  if (job.space && was_chosen && count == 1) {
    remarks.push_back(fmt::format(
        "There is no cluster structure: the samples form one blob, which no valley parts.{}",
        clustering.levels.size() < 2
            ? ""
            : fmt::format(" To cut it all the same, set `rank`, or take the next level, with {} "
                          "parts, from `levels_out`.",
                          clustering.levels[1].count)));
  } else if (clustering.structure == Structure::None && (was_chosen || count > 1)) {
    remarks.push_back(fmt::format(
        "There is no cluster structure{}: chance explains every split that was found, as in a "
        "random graph.",
        count > 1 && job.components.count > 1 ? " within the components" : ""));
  } else if (clustering.structure == Structure::Doubtful && count > 1) {
    remarks.emplace_back(
        job.space
            ? "The clusters are doubtful: they overlap, with only shallow valleys between them."
            : "The clusters are doubtful: they are the best that were found, but a random graph "
              "can have "
              "nearly as good ones.");
  } else if (was_chosen && count < job.M.size() &&
             (count == ranks.most || (count == ranks.least && count > 1))) {
    remarks.push_back(
        fmt::format("The best r, {}, lies at the end of the range {} to {}, so a better one may "
                    "lie beyond it. Widen `rank`.",
                    count, ranks.least, ranks.most));
  }
  if (count < ranks.least) {
    remarks.push_back(fmt::format("There {} {}, and not {}, since the other rows {}.",
                                  count == 1 ? "is" : "are", counted(count, "cluster"), ranks.least,
                                  job.space ? "are copies" : "have no edges"));
  }
  return remarks;
}

}  // namespace symnmf
