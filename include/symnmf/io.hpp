#pragma once

// M from a file and a result to one, for callers of `solve` that link symnmf::io. Both functions
// are collective, and throw on every process. symnmf/files.hpp has the rest.

#include <string>
#include <vector>

#include "symnmf/matrix.hpp"
#include "symnmf/result.hpp"

namespace symnmf {

struct FileOptions {
  std::string dataset;  ///< An HDF5 path, MATLAB variable or npz member, where there are several.
  Precision precision = Precision::Double;
};

struct FileMatrix {
  Matrix M;
  std::vector<std::string> ids;       ///< The rows' names, if any, on process 0 only.
  std::vector<std::string> warnings;  ///< What the program would print, on process 0 at least.
};

/// Reads M from any format that the program reads, with the program's defaults.
FileMatrix read_matrix(const Processes& processes, const std::string& path,
                       const FileOptions& options = {});

/// Writes the program's HDF5 result file, atomically. Only process 0's `ids` are used.
void write_result(const Processes& processes, const std::string& path, const Matrix& M,
                  const Result& result, const std::vector<std::string>& ids = {});

}  // namespace symnmf
