#pragma once

#include <string>

#include "io/binary/stored_matrix.hpp"

namespace symnmf::io {

/// Opens a dense dataset, or a CSR or CSC group, of an HDF5 file: a plain one, MATLAB 7.3's,
/// AnnData's or a result. Throws InputError.
StoredMatrix open_hdf5(const std::string& path, const ReadOptions& options);

}  // namespace symnmf::io
