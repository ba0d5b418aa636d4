#pragma once

#include <cstdint>
#include <vector>

#include "comm/communicator.hpp"
#include "matrix/table.hpp"
#include "similarity/sample_space.hpp"

namespace symnmf {

/// Each row's new number, by which consecutive blocks of a sparse, symmetric M share few edges, for
/// any number of blocks. All of these are collective.
using NewRows = std::vector<std::int32_t>;
NewRows order_graph(const Communicator& comm, const Table& M, std::uint64_t seed);

/// Each leaves equal blocks of rows.
void renumber_graph(const Communicator& comm, const NewRows& new_rows, Table& M);
void renumber_samples(const Communicator& comm, const NewRows& new_rows, SampleSpace& space);

}  // namespace symnmf
