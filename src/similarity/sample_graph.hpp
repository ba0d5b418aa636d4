#pragma once

// From a table of samples to their neighbour graph. All calls are collective.

#include "similarity/build.hpp"
#include "similarity/graphs.hpp"

namespace symnmf {

/// Replaces the raw samples in `built` by the features that its similarity compares, in `blocks`.
/// With `draws_marker_rows`, clustering keeps some rows from before the principal components.
void make_features(const Communicator& comm, BuiltMatrix& built, const Partition& blocks,
                   bool draws_marker_rows);

/// Centres and normalises the rows, as far as the similarity asks. Returns how many are then zero.
Index standardise_rows(const Communicator& comm, Table& A, Similarity similarity);

/// The neighbour graph of the features in `built`. Clustering also gets its `space`.
SimilarityGraph neighbor_graph(const Communicator& comm, BuiltMatrix& built, const Pass& pass);

/// Moves the space's rows to these blocks, which are the graph's.
void repartition(const Communicator& comm, SampleSpace& space, const Partition& blocks);

}  // namespace symnmf
