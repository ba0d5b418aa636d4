#pragma once

#include <map>
#include <string>
#include <vector>

#include "symnmf/eigen.hpp"

namespace symnmf {

/// All that is needed to continue a solve to the same bits. The names are the solver's own
/// business: store every entry, and hand all of them back.
struct Snapshot {
  /// This process's rows of n-row arrays. They may be dealt anew to other processes.
  std::map<std::string, RowMatrix> rows;
  /// Arrays, possibly empty, that are the same on every process.
  std::map<std::string, std::vector<double>> shared;
};

}  // namespace symnmf
