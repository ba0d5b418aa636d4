#pragma once

#include "job/content.hpp"

namespace symnmf {

/// The keys of the summary that follow from the solve alone.
Summary summarize(const Matrix& M, const Result& result);

/// Labels, scores, diagnoses and sums up a result. Collective.
Solution examine(const Job::Content& job, Result result);

/// The labels of all rows, on the root process, from those that go with `result.X`. Collective.
std::vector<Index> labels_on_root(const Communicator& comm, const Result& result,
                                  const std::vector<Index>& labels);

}  // namespace symnmf
