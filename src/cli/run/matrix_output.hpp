#pragma once

// The OUTPUT of `convert` and `generate`. Both functions are collective.

#include "context.hpp"
#include "symnmf/files.hpp"

namespace symnmf::cli {

void check_matrix_output(const Context& context);
Outcome write_matrix_output(const Context& context, Dataset& M);

}  // namespace symnmf::cli
