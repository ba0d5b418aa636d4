#pragma once

#include "clustering/cluster_graph.hpp"
#include "job/content.hpp"

namespace symnmf {

/// All but the ranks that were tried. Collective.
ClusterReport report_on(const Job::Content& job, const Result& result, const NodeLabels& labels,
                        const ClusterGraph& clusters);

}  // namespace symnmf
