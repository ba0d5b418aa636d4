#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "comm/communicator.hpp"
#include "matrix/missing.hpp"
#include "matrix/symmetrize.hpp"
#include "matrix/table.hpp"
#include "similarity/sample_space.hpp"
#include "symnmf/build.hpp"

namespace symnmf {

/// M as the solver will see it, in blocks balanced by work.
struct BuiltMatrix {
  Table table;           ///< An exactly symmetric M, or A if `options.storage` is `Factored`.
  BuildOptions options;  ///< With every field set that applies.
  bool was_symmetric = true;
  std::vector<std::string> warnings;
  RowScales scales{};
  std::optional<double> recall{};  ///< Of an approximate search.
  std::optional<Table>
      graph{};  ///< For clustering: M before it was normalised, in the same blocks.
  std::optional<SampleSpace> space{};  ///< For clustering a neighbour graph.
  Index missing_count = 0;
  SparseRows missing{};  ///< The places of the entries that are to be skipped; no rows if none is.
};

/// Called on the root process during long steps, with the step's name and the fraction done.
using StepProgress = std::function<void(const std::string&, double)>;

/// Whether the rows are samples, whose similarity is left to the library.
bool chooses_similarity(const BuildOptions& options, const Table& input);

/// Turns a file's table into M. Collective; throws InputError on every process.
BuiltMatrix build_matrix(const Communicator& comm, Table input, BuildOptions options,
                         const StepProgress& on_progress = {},
                         const FirstMissing& first_missing = {}, bool has_feature_names = false);

}  // namespace symnmf
