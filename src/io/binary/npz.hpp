#pragma once

#include <string>

#include "io/binary/stored_matrix.hpp"

namespace symnmf::io {

/// Opens SciPy's sparse matrix (CSR, CSC or COO), or one member of NumPy's archive of arrays.
StoredMatrix open_npz(const std::string& path, const std::string& dataset);

}  // namespace symnmf::io
