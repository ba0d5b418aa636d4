#pragma once

#include <functional>
#include <span>

#include "comm/communicator.hpp"

namespace symnmf {

/// Takes some whole rows of a row-major array.
using RowVisitor = std::function<void(std::span<const double>)>;
/// Hands all rows of an array to a visitor, in order and a few at a time.
using RowStream = std::function<void(const RowVisitor&)>;

/// Runs `work` on the root process, where it may go through all processes' rows any number of
/// times without holding them. If it throws, all do, as in `Communicator::agree`. Collective.
void with_rows_on_root(const Communicator& comm, std::span<const double> own_rows, Index width,
                       const std::function<void(const RowStream&)>& work);

}  // namespace symnmf
