#pragma once

#include "job/row_labels.hpp"

namespace symnmf {

/// The keys of the summary that follow from the solve alone.
Summary summarize(const Matrix& M, const Result& result);

/// Completes a solution that has its result: labels, scores, remarks and the summary. Collective.
void examine(const Job::Content& job, const RowLabels& labels, Solution& solution);

}  // namespace symnmf
