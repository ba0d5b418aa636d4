#include "matrix/symmetrize.hpp"

#include <bit>
#include <cmath>
#include <numeric>
#include <tuple>

#include "kernels/random.hpp"
#include "kernels/threads.hpp"
#include "matrix/assembly.hpp"

namespace symnmf {
namespace {

/// A tile fits the second-level cache, and one line of each of its rows the first. Not a power of
/// two, which would send a column to a single cache set.
constexpr Index kTile = 200;
/// On fewer, comparing the tiles is as quick.
constexpr int kFewestProcessesToHash = 5;

bool is_worse(const Asymmetry& a, const Asymmetry& b) {
  return std::tie(b.largest_difference, a.row, a.column) <
         std::tie(a.largest_difference, b.row, b.column);
}

/// With no branch on which it is.
bool has_zero(double a, double b) {
  return std::min(std::bit_cast<std::uint64_t>(a) << 1, std::bit_cast<std::uint64_t>(b) << 1) == 0;
}

/// Merges unequal pairs, and remembers the worst.
class alignas(128) PairMerger {
 public:
  explicit PairMerger(const Symmetrizing& how) : how_(how) {}

  [[gnu::always_inline]] double merge(Index i, Index j, double value, double mirrored) {
    const double difference = std::abs(value - mirrored);
    pairs_ += Index{difference > 0} & Index{i < j};
    if ((difference > worst_.largest_difference ||
         (difference == worst_.largest_difference && i <= worst_.row)) &&
        i < j) {
      const Asymmetry pair{difference, i, j, value, mirrored};
      if (is_worse(pair, worst_)) worst_ = pair;
    }
    if (how_.rule == Symmetrize::Triangle) return (i > j) == how_.keeps_lower ? value : mirrored;
    if (how_.absent == Absent::SameAsMirror && has_zero(value, mirrored)) return value + mirrored;
    if (std::isnan(difference)) return std::isnan(value) ? mirrored : value;
    if (how_.rule == Symmetrize::Mean) return value / 2 + mirrored / 2;
    return how_.prefers_smaller ? std::min(value, mirrored) : std::max(value, mirrored);
  }
  void absorb(const PairMerger& other) {
    pairs_ += other.pairs_;
    worst_ = std::min(worst_, other.worst_, is_worse);
  }
  const Asymmetry& worst() const { return worst_; }
  Index pairs() const { return pairs_; }

 private:
  Symmetrizing how_;
  Index pairs_ = 0;
  Asymmetry worst_;
};

/// A rectangle of M, in global indices.
struct Tile {
  Index row, rows, column, columns;

  Tile mirror() const { return {column, columns, row, rows}; }
};

/// This process's rows of a dense M.
template <class T>
struct Block {
  T* data;
  Index first_row;
  Index n;

  T* at(Index i, Index j) const { return data + (i - first_row) * n + j; }

  std::span<const T> copy(const Tile& tile, std::vector<T>& buffer) const {
    for (Index i = 0; i < tile.rows; ++i) {
      std::copy_n(at(tile.row + i, tile.column), tile.columns, &buffer[i * tile.columns]);
    }
    return std::span(buffer).first(tile.rows * tile.columns);
  }

  /// Merges a tile against a copy of its mirror. Returns whether they differed.
  bool merge(const Tile& tile, std::span<const T> mirror, PairMerger& merger) const {
    bool differed = false;
    for (Index i = 0; i < tile.rows; ++i) {
      T* row = at(tile.row + i, tile.column);
      for (Index j = 0; j < tile.columns; ++j) {
        const T other = mirror[j * tile.rows + i];
        if (row[j] == other) continue;
        row[j] = static_cast<T>(merger.merge(tile.row + i, tile.column + j, row[j], other));
        differed = true;
      }
    }
    return differed;
  }
};

/// Visits the tiles on or above the diagonal in the rows of process `low` and the columns of
/// `high`.
template <class Visit>
void for_each_tile(const Partition& partition, int low, int high, Visit visit) {
  for (Index i = partition.begin(low); i < partition.end(low); i += kTile) {
    for (Index j = std::max(i, partition.begin(high)); j < partition.end(high); j += kTile) {
      visit(Tile{i, std::min(kTile, partition.end(low) - i), j,
                 std::min(kTile, partition.end(high) - j)});
    }
  }
}

/// Whether M is symmetric, but for a chance of 2⁻⁶⁴. Each entry adds a hash of its value and its
/// pair above the diagonal, and subtracts it below. That takes one message where comparing takes P.
template <class T>
bool hashes_cancel(const Communicator& comm, Index rows, const Block<T>& block) {
  const Random random(0);
  std::uint64_t sum = 0;
  for (Index i = block.first_row; i < block.first_row + rows; ++i) {
    const T* row = block.at(i, 0);
    const auto hash = [&](Index pair, double value) {
      return random.bits(random.bits(pair) ^ std::bit_cast<std::uint64_t>(value));
    };
    for (Index j = 0; j < i; ++j) sum -= hash(j * block.n + i, row[j]);
    for (Index j = i + 1; j < block.n; ++j) sum += hash(i * block.n + j, row[j]);
  }
  const std::vector<std::uint64_t> sums = comm.allgather(sum);
  return std::reduce(sums.begin(), sums.end()) == 0;
}

template <class T>
void symmetrize_dense(const Communicator& comm, const Partition& partition, const Block<T>& block,
                      PairMerger& merger) {
  const int me = comm.process();
  if (comm.processes() >= kFewestProcessesToHash && hashes_cancel(comm, partition.count(me), block))
    return;
  std::vector<T> mine(kTile * kTile);
  std::vector<T> theirs(kTile * kTile);
  for_each_tile(partition, me, me, [&](const Tile& tile) {
    if (!block.merge(tile, block.copy(tile.mirror(), theirs), merger)) return;
    const std::span<const T> merged_values = block.copy(tile, mine);
    for (Index j = 0; j < tile.columns; ++j) {
      T* row = block.at(tile.column + j, tile.row);
      for (Index i = 0; i < tile.rows; ++i) row[i] = merged_values[i * tile.columns + j];
    }
  });
  // `send_receive` takes no roll call, so it would wait for a process that has failed.
  comm.roll_call();
  // Processes p and q meet in round p + q (mod P), so nobody has two partners at once.
  for (int round = 0; round < comm.processes(); ++round) {
    const int partner = (round + comm.processes() - me) % comm.processes();
    if (partner == me) continue;
    for_each_tile(partition, std::min(me, partner), std::max(me, partner), [&](const Tile& upper) {
      const Tile tile = me < partner ? upper : upper.mirror();
      const std::span<T> mirror = std::span(theirs).first(tile.rows * tile.columns);
      comm.send_receive(block.copy(tile, mine), partner, mirror, partner);
      block.merge(tile, mirror, merger);
    });
  }
}

/// Of a whole matrix, with no copy: going down the rows meets each row's mirrors in their order.
bool is_symmetric(const SparseRows& M) {
  std::vector<Index> next = M.starts;
  for (Index i = 0; i < M.rows(); ++i) {
    for (Index e = M.starts[i]; e < M.starts[i + 1]; ++e) {
      const Index j = M.indices[e];
      const Index mirror = next[j]++;
      if (mirror >= M.starts[j + 1] || M.indices[mirror] != i || M.values[mirror] != M.values[e])
        return false;
    }
  }
  return true;
}

double kept_if(bool is_kept, double value) {
  return std::bit_cast<double>(std::bit_cast<Index>(value) & -Index{is_kept});
}

void symmetrize_sparse(const Communicator& comm, Table& table, PairMerger& merger) {
  if (comm.processes() == 1 && is_symmetric(table.sparse())) return;
  SparseRows& A = table.sparse();
  const Index first = table.partition.begin(comm.process());
  std::vector<PairMerger> mergers(thread_limit(), merger);
  const auto merge_row = [&](int run, Index i, std::span<Entry> mirrors, SparseRows& merged) {
    const auto append = [&](Index j, double value, double mirrored) {
      merged.append(j,
                    value == mirrored ? value : mergers[run].merge(first + i, j, value, mirrored));
    };
    Index e = A.starts[i];
    auto mirror = mirrors.begin();
    // Which list comes next is unpredictable, so nothing branches on it.
    while (e < A.starts[i + 1] && mirror != mirrors.end()) {
      const bool is_in_row = A.indices[e] <= mirror->column;
      const bool is_in_column = mirror->column <= A.indices[e];
      append(std::min(A.indices[e], mirror->column), kept_if(is_in_row, A.values[e]),
             kept_if(is_in_column, mirror->value));
      e += Index{is_in_row};
      mirror += Index{is_in_column};
    }
    for (; e < A.starts[i + 1]; ++e) append(A.indices[e], A.values[e], 0);
    for (; mirror != mirrors.end(); ++mirror) append(mirror->column, 0, mirror->value);
    merged.end_row();
  };
  table = mirror_images(comm, table, table.partition)
              .into_table(merge_row, A.starts.back(), [&](Index rows) {
                discard_pages(A.indices.data(), A.indices.data() + A.starts[rows]);
                discard_pages(A.values.data(), A.values.data() + A.starts[rows]);
              });
  for (const PairMerger& of_thread : mergers) merger.absorb(of_thread);
}

}  // namespace

Asymmetry symmetrize(const Communicator& comm, Table& table, const Symmetrizing& how) {
  PairMerger merger(how);
  if (table.is_dense()) {
    table.dense().visit([&]<class T>(T* data) {
      const Block<T> block{data, table.partition.begin(comm.process()), table.columns};
      symmetrize_dense(comm, table.partition, block, merger);
    });
  } else {
    symmetrize_sparse(comm, table, merger);
  }
  const std::vector<Asymmetry> found = comm.allgather(merger.worst());
  Asymmetry worst = *std::min_element(found.begin(), found.end(), is_worse);
  worst.pairs = comm.sum(merger.pairs());
  return worst;
}

}  // namespace symnmf
