#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "comm/communicator.hpp"
#include "matrix/symmetrize.hpp"
#include "matrix/table.hpp"

namespace symnmf {

enum class Similarity { None, Gram, Cosine, Gaussian, KnnGaussian, KnnCosine };
enum class Normalize { None, Ncut };

/// An unset field takes the default that suits the input.
struct BuildOptions {
  Similarity similarity = Similarity::None;
  std::optional<Index> neighbors;
  std::optional<Normalize> normalize;
  std::optional<Symmetrize> symmetrize;
  std::optional<Storage> storage;
  Precision precision = Precision::Double;
  std::vector<double> shares;
  int threads = 1;
  bool is_edge_list = false;
  /// Called on the root process during long steps, with the step's name and the fraction done.
  std::function<void(const std::string&, double)> on_progress;
};

/// M as the solver will see it, in blocks balanced by work.
struct BuiltMatrix {
  Table table;           ///< An exactly symmetric M, or A if `options.storage` is `Factored`.
  BuildOptions options;  ///< With every field set that applies.
  bool was_symmetric = true;
  std::vector<std::string> warnings;
};

/// The precision in which to read the input. Distances need every digit of samples that lie far
/// from the origin, even for an M in single precision.
Precision input_precision(const BuildOptions& options);

/// Turns a file's table into M. Collective; throws InputError on every process.
BuiltMatrix build_matrix(const Communicator& comm, Table input, BuildOptions options);

}  // namespace symnmf
