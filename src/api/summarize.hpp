#pragma once

#include "io/summary.hpp"
#include "symnmf/matrix.hpp"
#include "symnmf/result.hpp"

namespace symnmf {

/// The keys of the summary that follow from the solve alone.
io::Summary summarize(const Matrix& M, const Result& result);

}  // namespace symnmf
