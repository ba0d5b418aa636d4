#pragma once

#include "comm/communicator.hpp"
#include "symnmf/labels.hpp"

namespace symnmf {

/// Of the rows of all processes. Collective.
Scores score(const Communicator& comm, std::span<const Index> labels,
             std::span<const Index> classes);

}  // namespace symnmf
