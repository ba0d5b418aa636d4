#pragma once

#include "job/row_labels.hpp"

namespace symnmf {

/// The keys of the summary that follow from the solve alone.
Summary summarize(const Matrix& M, const Result& result);

/// Completes a solution that has its result: labels, scores, remarks and the summary. Collective.
void examine(const Job::Content& job, const RowLabels& labels, Solution& solution);

/// The labels of all rows, on the root process, from those that go with `result.X`. Collective.
std::vector<Index> labels_on_root(const Communicator& comm, const Result& result,
                                  const std::vector<Index>& labels);

}  // namespace symnmf
