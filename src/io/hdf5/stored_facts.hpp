#pragma once

// What a file of `convert` or `generate` says of its rows, beside their names. Nothing here
// communicates.

#include "io/hdf5/file_plan.hpp"
#include "io/hdf5/node.hpp"
#include "matrix/row_facts.hpp"

namespace symnmf::io::hdf5 {

void add_row_order(FilePlan& plan, const RowFacts& facts);
/// Each does nothing unless the file has that.
void read_row_order(const Node& root, Index n, RowFacts& facts);
void read_row_labels(const Node& root, Index n, RowFacts& facts);

}  // namespace symnmf::io::hdf5
