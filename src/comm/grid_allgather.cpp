#include "comm/grid_allgather.hpp"

#include <algorithm>

namespace symnmf {
namespace {

constexpr Index kLongestMeanBlock = Index{64} << 10;

/// The least divisor of P that is at least √P.
int grid_width(int processes) {
  int width = 1;
  while (processes % width != 0 || width < processes / width) ++width;
  return width;
}

/// Process p stands in column p mod width.
class Grid {
 public:
  Grid(std::byte* all, const Partition& rows, Index row_bytes)
      : all_(all), rows_(rows), row_bytes_(row_bytes), width_(grid_width(rows.processes())) {}

  int width() const { return width_; }

  std::span<std::byte> block(int process) const {
    return {all_ + rows_.begin(process) * row_bytes_,
            static_cast<std::size_t>(rows_.count(process) * row_bytes_)};
  }

  /// Visits the blocks of the column that `process` stands in.
  template <class Visit>
  void for_column(int process, Visit visit) const {
    for (int p = process % width_; p < rows_.processes(); p += width_) visit(block(p));
  }

 private:
  std::byte* all_;
  const Partition& rows_;
  Index row_bytes_;
  int width_;
};

void gather_along_column(const Communicator& comm, const Grid& grid) {
  const int me = comm.process();
  const int P = comm.processes();
  for (int shift = grid.width(); shift < P; shift += grid.width()) {
    const int from = (me + P - shift) % P;
    comm.send_receive<std::byte>(grid.block(me), (me + shift) % P, grid.block(from), from);
  }
}

void gather_along_line(const Communicator& comm, const Grid& grid) {
  const int me = comm.process();
  const int width = grid.width();
  const int first = me - me % width;
  std::vector<std::byte> mine;
  std::vector<std::byte> theirs;
  grid.for_column(me, [&](auto block) { mine.insert(mine.end(), block.begin(), block.end()); });
  for (int shift = 1; shift < width; ++shift) {
    const int from = first + (me + width - shift) % width;
    std::size_t bytes = 0;
    grid.for_column(from, [&](auto block) { bytes += block.size(); });
    theirs.resize(bytes);
    comm.send_receive<std::byte>(mine, first + (me + shift) % width, theirs, from);
    auto next = theirs.begin();
    grid.for_column(from, [&](auto block) {
      std::copy_n(next, block.size(), block.begin());
      next += std::ssize(block);
    });
  }
}

}  // namespace

bool suits_grid_allgather(const Partition& rows, Index row_bytes) {
  const int P = rows.processes();
  return grid_width(P) < P && rows.rows() * row_bytes <= kLongestMeanBlock * P;
}

void grid_allgather(const Communicator& comm, std::byte* all, const Partition& rows,
                    Index row_bytes) {
  const Grid grid(all, rows, row_bytes);
  gather_along_column(comm, grid);
  gather_along_line(comm, grid);
}

}  // namespace symnmf
