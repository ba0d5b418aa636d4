#pragma once

#include "cluster/measures.hpp"
#include "cluster/state.hpp"
#include "job/content.hpp"

namespace symnmf {

/// Collective.
ClusterReport report_on(const Job::Content& job, const Result& result, const Clustering& clustering,
                        const ClusterMeasures& measures);

/// What the user should know of the clusters' number, and of how sure they are.
std::vector<std::string> remarks_on(const Clustering& clustering, RankRange ranks,
                                    const Job::Content& job);

}  // namespace symnmf
