#pragma once

// Synthetic problems. Each matrix depends on its options alone, not on the number of processes.

#include <cstdint>
#include <optional>
#include <vector>

#include "comm/communicator.hpp"
#include "matrix/table.hpp"

namespace symnmf {

enum class Synthetic {
  Ck,       ///< The paper's correlation kernel: AAᵀ + (σ/2)(N + Nᵀ), dense.
  Sgk,      ///< The paper's sparse Gaussian kernel: `knn-gaussian` and `ncut` on the same A.
  Planted,  ///< An unweighted sparse graph with `rank` clusters of equal size.
};

/// An unset field takes its default. Setting one that doesn't apply to the problem is an error.
struct GenerateOptions {
  Synthetic problem = Synthetic::Ck;
  Index n = 0;
  Index rank = 0;
  std::uint64_t seed = 1;
  std::optional<Index> width;      ///< Ck, Sgk: m, the columns of the data A; default `rank`.
  std::optional<double> sparsity;  ///< Ck, Sgk: s, the share of zeros in A; default 0.5 and 0.
  std::optional<double> noise;     ///< Ck: σ; default 0.1.
  std::optional<Index> neighbors;  ///< Sgk: default ⌊log₂ n⌋ + 1.
  std::optional<double> degree;    ///< Planted: the mean degree; default 20.
  std::optional<double> mixing;    ///< Planted: the share of edges between clusters; default 0.1.
  Precision precision = Precision::Double;  ///< Of a dense M.
  int threads = 1;
};

struct Generated {
  Table table;                ///< An exactly symmetric M.
  std::vector<Index> labels;  ///< Planted: the clusters of this process's rows.
  GenerateOptions options;    ///< With every field set that applies.
};

/// Collective; throws InputError on every process.
Generated generate(const Communicator& comm, GenerateOptions options);

}  // namespace symnmf
