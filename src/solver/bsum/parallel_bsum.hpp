#pragma once

#include "solver/method.hpp"

namespace symnmf {

/// The paper's parallel BSUM (its section IV), on any number of processes.
std::unique_ptr<Method> make_parallel_bsum(const Problem& problem, Random random);

}  // namespace symnmf
