#pragma once

#include "similarity/neighbors.hpp"

namespace symnmf {

/// Searches as many cells as a sample of rows needs for 96 % of its neighbours, and measures the
/// recall on another sample. The rows, in single precision, are distributed by cell, and a query
/// goes to the owners of the cells that it probes. The result doesn't depend on the processes or
/// the threads. Collective.
Neighbors approximate_neighbors(const Communicator& comm, const Table& A, Metric metric,
                                Index count, const Pass& pass);

}  // namespace symnmf
