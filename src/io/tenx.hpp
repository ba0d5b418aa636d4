#pragma once

#include "io/read_table.hpp"

namespace symnmf::io {

/// Reads a folder of 10x Genomics, or the matrix.mtx in one, with a row for each cell. Gives
/// nothing for any other file, and throws InputError for any other folder. Collective.
std::optional<FileTable> read_tenx(const Communicator& comm, const std::string& path,
                                   const ReadOptions& options, const text::OnProgress& on_progress);

/// Leaves a table only the features of the type that the options ask for. Collective.
void keep_feature_type(const Communicator& comm, const std::string& path,
                       const ReadOptions& options, FileTable& file);

}  // namespace symnmf::io
