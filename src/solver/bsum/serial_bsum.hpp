#pragma once

#include "solver/method.hpp"

namespace symnmf {

/// The paper's Algorithms 1 to 3, on one process: each update sees all earlier ones.
std::unique_ptr<Method> make_serial_bsum(const Problem& problem, Random random);

}  // namespace symnmf
