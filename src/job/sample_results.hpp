#pragma once

// What a clustering of samples adds to its solution. The job must have a `space`. Collective.

#include "graph/graph.hpp"
#include "job/content.hpp"

namespace symnmf {

/// Gives the copies of a sample, which M leaves out, that sample's row of X.
void fill_in_copies(const Job::Content& job, Result& result);

/// Sets the projection and, if the features have names, the markers.
void report_on_samples(const Job::Content& job, const NodeLabels& labels, ClusterReport& report);

}  // namespace symnmf
