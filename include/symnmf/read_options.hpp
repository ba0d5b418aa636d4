#pragma once

#include <optional>
#include <string>
#include <vector>

#include "symnmf/build.hpp"

namespace symnmf {

struct ReadOptions {
  std::string format;   ///< Empty to detect it.
  std::string dataset;  ///< An HDF5 path, MATLAB variable, npz member or sheet.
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
  /// An edge list's source, target and perhaps weight, each by its name or its number from 1.
  std::vector<std::string> columns{};
  bool bipartite = false;  ///< Sources and targets are different things, even under equal ids.
  std::string encoding{};  ///< A text file's code page, by iconv's name.
  /// For distances and p-values, a listed 0 is kept, and of repeated edges the least counts.
  std::optional<Values> values{};
  bool keeps_missing = false;  ///< Leave missing values to `Dataset::build`.
  /// Which features of a 10x file to take, or "all". Empty for all with a warning, or for gene
  /// expression if `for_clustering`.
  std::string feature_type{};
  bool for_clustering = false;
  int threads = 0;  ///< As in `BuildOptions`.
  /// Whether process 0 gets the ids, the classes and the degrees of all rows, for the getters of
  /// `Dataset`. If not, `ids` gives none, and the others a block on each process. A job and its
  /// files need none of them in one place.
  bool gathers = true;
};

/// With the fields set that follow from how M will be built.
ReadOptions read_options_for(const BuildOptions& build);

}  // namespace symnmf
