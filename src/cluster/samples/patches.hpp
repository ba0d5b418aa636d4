#pragma once

#include "graph/graph.hpp"
#include "similarity/sample_space.hpp"

namespace symnmf {

/// Any score for graphs cuts a blob of samples into patches, since near rows share neighbours. This
/// merges linked patches that nothing in the samples themselves sets apart. The
/// labels have no gaps. Collective, and the same on any processes and threads.
NodeLabels merge_patches(const Graph& graph, const SampleSpace& space, NodeLabels patches);

}  // namespace symnmf
