#pragma once

#include <functional>
#include <span>
#include <vector>

#include "comm/communicator.hpp"
#include "matrix/row_pairs.hpp"
#include "matrix/table.hpp"

namespace symnmf {

/// Lower bounds on the squared distances from one local row to the rows of a chunk: that to row j
/// is at least `offset − slope·closeness[j]`.
template <class T>
struct Bounds {
  Index row;
  std::span<const T> closeness;
  double offset;
  double slope;
};

/// Bounds the distances between dense samples by single-precision products, which take half the
/// time. The samples are centred first, so that the bounds stay tight far from the origin.
class DenseScreen {
 public:
  /// Collective. A must outlive the screen, and the chunks are of B.
  DenseScreen(const Communicator& comm, const Table& A, const Table& B);

  /// Calls `visit` for each local row, on threads.
  void for_each(const Chunk& chunk, int threads,
                const std::function<void(const Bounds<float>&)>& visit) const;

 private:
  /// Writes row i of `table`, centred and scaled, to `out`. Returns (1 − margin)·‖out‖².
  double convert(const Table& table, Index i, float* out) const;

  const Table& A_;
  std::vector<double> centre_;
  double scale_ = 1;
  double margin_;
};

/// The same for sparse samples, from products in double. `lengths` are A's `squared_lengths`.
void screen_sparse(const Table& A, std::span<const double> lengths, const Chunk& chunk, int threads,
                   const std::function<void(const Bounds<double>&)>& visit);

}  // namespace symnmf
