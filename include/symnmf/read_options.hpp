#pragma once

#include <optional>
#include <string>
#include <vector>

#include "symnmf/types.hpp"

namespace symnmf {

struct ReadOptions {
  std::string format;   ///< Empty to detect it.
  std::string dataset;  ///< An HDF5 path, MATLAB variable or npz member.
  bool transpose = false;
  /// The rows are samples or a start, not M: a narrow table is no edge list, and an AnnData file
  /// gives its X.
  bool samples = false;
  bool may_be_samples = false;  ///< Read it as samples if it is no graph and no square matrix.
  /// Whether a text table has a header line, and a first column of names. Unset to detect it.
  std::optional<bool> header;
  std::optional<bool> row_names;
  bool keeps_labels = false;                ///< Take the /labels beside an HDF5 /M as the classes.
  Precision precision = Precision::Double;  ///< Of a dense table.
  std::vector<double> shares;               ///< As in `BuildOptions`.
};

}  // namespace symnmf
