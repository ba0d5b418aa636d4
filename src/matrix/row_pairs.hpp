#pragma once

// Meets each local row of a table with every row of it, in memory that doesn't grow with n²: the
// rows are broadcast a chunk at a time.

#include <functional>
#include <span>

#include "comm/communicator.hpp"
#include "matrix/table.hpp"

namespace symnmf {

/// A copy of consecutive rows of a table.
struct Chunk {
  Index first = 0;
  Table table;

  Index rows() const { return table.rows(); }
};

/// How a pass over all pairs is run.
struct Pass {
  int threads = 1;
  /// Called on the root process with the fraction done; may be empty.
  std::function<void(double)> on_progress = {};
  Index chunk_rows = 0;  ///< 0 for chunks that fit in the cache.
};

/// A search through sorted data would find better candidates in every chunk, were they `Ascending`.
enum class ChunkOrder { Ascending, Scattered };

/// Hands every chunk of A to `work` on every process. Collective; `work` must not communicate.
void for_each_chunk(const Communicator& comm, const Table& A, const Pass& pass, ChunkOrder order,
                    const std::function<void(const Chunk&)>& work);

/// Calls `work(begin, end)` on threads, for cache-sized blocks that cover the local rows of A.
void for_each_row_block(const Table& A, int threads, const std::function<void(Index, Index)>& work);

/// Dot products of one local row with rows of a chunk.
struct Dots {
  Index row;
  std::span<const std::int32_t> partners;  ///< Ascending, and counted from the chunk's first row.
  std::span<const double> values;
};

/// `Overlapping` may leave out the sparse rows that share no column with the local one.
enum class Partners { All, Overlapping };

/// Calls `visit` for each local row of A, on threads. A product is summed in double and in
/// ascending order of the columns, so aᵢ·aⱼ has the same bits as aⱼ·aᵢ, wherever they are held.
void for_each_dots(const Table& A, const Chunk& chunk, Partners partners, int threads,
                   const std::function<void(const Dots&)>& visit);

/// Visits the entries of AAᵀ that may be nonzero, as `visit(first, dots)`: a local row meets the
/// columns `first + dots.partners`, in ascending order from call to call. Collective.
void for_each_gram_run(const Communicator& comm, const Table& A, const Pass& pass,
                       const std::function<void(Index, const Dots&)>& visit);

}  // namespace symnmf
