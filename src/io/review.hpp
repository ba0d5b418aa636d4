#pragma once

#include "io/read_table.hpp"

namespace symnmf::io {

/// The last step of reading any format: refuses missing values unless they are to be kept, and
/// warns of repeated names and of values whose name says that they are no similarities. Collective.
void review(const Communicator& comm, const std::string& path, FileTable& file,
            const ReadOptions& options);

}  // namespace symnmf::io
