#pragma once

// What a file of `convert --reorder` says of its rows. Nothing here communicates.

#include <string>
#include <vector>

#include "io/hdf5/file_plan.hpp"
#include "io/read_table.hpp"
#include "matrix/row_order.hpp"

namespace symnmf::io {

void add_row_order(hdf5::FilePlan& plan, const RowOrder& order);

/// Each is for the file that `table` was read from, and gives nothing unless it has that.
RowOrder read_row_order(const std::string& path, const FileTable& table);
std::vector<Index> read_row_labels(const std::string& path, const FileTable& table);

}  // namespace symnmf::io
