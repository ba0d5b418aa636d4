#pragma once

#include <string>

#include "io/binary/stored_matrix.hpp"

namespace symnmf::io {

/// Opens a dense, sparse or logical variable of a Level 5 MAT-file (MATLAB's -v6 and -v7), or a
/// field of a structure, as in "Problem.A". Throws InputError.
///
/// libmatio is not used because it reads a sparse variable only whole, and because Debian links it
/// to the serial HDF5, whose symbols clash with the parallel one's.
StoredMatrix open_matlab5(const SharedBytes& file, const std::string& dataset);

}  // namespace symnmf::io
