#pragma once

#include <functional>
#include <optional>

#include "comm/communicator.hpp"
#include "matrix/table.hpp"

namespace symnmf {

/// Forms M = AAᵀ, exactly symmetric and with A's partition. `storage` is `Dense`, `Sparse`, or
/// unset for whichever suits M. Collective.
Table expand_gram(const Communicator& comm, const Table& A, std::optional<Storage> storage = {},
                  Precision precision = Precision::Double, int threads = 1,
                  const std::function<void(double)>& on_progress = {});

}  // namespace symnmf
