#include "solver/exchange.hpp"

#include <algorithm>
#include <cstring>
#include <numeric>

#include "matrix/table.hpp"

namespace symnmf {
namespace {

constexpr std::int32_t kNoRow = -1;
/// From this size on, copying a round's rows takes longer than two more collectives.
constexpr Index kLongMessageBytes = Index{1} << 22;

template <class T>
struct EntryRecord {
  std::int32_t row;
  std::int32_t column;
  T value;
};

}  // namespace

MoveExchange::MoveExchange(const Problem& problem) : problem_(problem) {
  if (problem.comm.processes() == 1) return;
  rows_.resize(problem.M.size());
  D_ = Tall(problem.M.size(), problem.rank, problem.precision);
}

/// The memory is kept from round to round, since fresh pages cost more than the message does.
std::byte* MoveExchange::room_for(Index bytes) {
  if (bytes > capacity_) {
    capacity_ = bytes + bytes / 8;
    records_ = Buffer();
    records_ = Buffer(capacity_);
  }
  return records_.as<std::byte>();
}

Moves MoveExchange::gathered(const Moves& mine, Index count, Index own_first) const {
  return {RowList(rows_).first(count), D_.slice(0, count), own_first, mine.own_count,
          mine.own_d_dot_y};
}

Moves MoveExchange::allgather_rows(const Moves& mine, const std::vector<Index>& shares) {
  const Communicator& comm = problem_.comm;
  if (comm.processes() == 1) return mine;
  const Index candidates = std::reduce(shares.begin(), shares.end());
  const bool little_padding = 8 * problem_.rank >= 7 * D_.stride();
  if (little_padding && candidates * D_.row_bytes() >= kLongMessageBytes)
    return allgather_in_place(mine);
  Moves moves = allgather_records(
      mine, most_rows_move_ ? Partition::from_counts(shares) : comm.partition_of(mine.own_count));
  most_rows_move_ = 10 * std::ssize(moves.rows) >= 9 * candidates;
  return moves;
}

/// Indices and rows travel apart, straight to where they are used.
Moves MoveExchange::allgather_in_place(const Moves& mine) {
  const Communicator& comm = problem_.comm;
  const Partition moved = comm.partition_of(mine.own_count);
  const Index own_first = moved.begin(comm.process());
  std::ranges::copy(mine.rows, rows_.begin() + own_first);
  D_.slice(own_first, mine.own_count).assign(mine.D);
  comm.allgather_rows(rows_.data(), moved);
  comm.allgather_rows(D_.bytes(), moved, D_.row_bytes());
  return gathered(mine, moved.rows(), own_first);
}

/// One message of (i, row) records, in which unused ones have no i.
Moves MoveExchange::allgather_records(const Moves& mine, const Partition& records) {
  const Communicator& comm = problem_.comm;
  const Index move_bytes = problem_.rank * value_bytes(problem_.precision);
  const Index record_bytes = 4 + move_bytes;

  std::byte* all = room_for(records.rows() * record_bytes);
  std::byte* record = all + records.begin(comm.process()) * record_bytes;
  for (Index m = 0; m < records.count(comm.process()); ++m, record += record_bytes) {
    std::memcpy(record, m < mine.own_count ? &mine.rows[m] : &kNoRow, 4);
    if (m < mine.own_count) std::memcpy(record + 4, mine.D.bytes(m), move_bytes);
  }
  comm.allgather_rows(all, records, record_bytes);

  Index count = 0;
  Index own_first = 0;
  for (Index m = 0; m < records.rows(); ++m) {
    if (m == records.begin(comm.process())) own_first = count;
    std::memcpy(&rows_[count], all + m * record_bytes, 4);
    if (rows_[count] == kNoRow) continue;
    std::memcpy(D_.bytes(count++), all + m * record_bytes + 4, move_bytes);
  }
  return gathered(mine, count, own_first);
}

Moves MoveExchange::allgather_entries(const Moves& mine) {
  const Communicator& comm = problem_.comm;
  if (comm.processes() == 1) return mine;
  return with_type(problem_.precision, [&]<class T>(T) -> Moves {
    const Partition parts = comm.partition_of(std::count_if(
        mine.D.row<T>(0), mine.D.row<T>(mine.own_count), [](T value) { return value != 0; }));
    auto* entries =
        reinterpret_cast<EntryRecord<T>*>(room_for(parts.rows() * sizeof(EntryRecord<T>)));
    EntryRecord<T>* next = entries + parts.begin(comm.process());
    for (Index m = 0; m < mine.own_count; ++m) {
      for (std::int32_t j = 0; j < problem_.rank; ++j) {
        if (mine.D.row<T>(m)[j] != 0) *next++ = {mine.rows[m], j, mine.D.row<T>(m)[j]};
      }
    }
    comm.allgather_rows(entries, parts);

    const Index first_row = problem_.M.first_row();
    Index count = 0;
    Index own_first = 0;
    for (const auto& [row, column, value] : std::span(entries, parts.rows())) {
      if (count == 0 || rows_[count - 1] != row) {
        own_first += row < first_row ? 1 : 0;
        std::memset(D_.bytes(count), 0, D_.row_bytes());
        rows_[count++] = row;
      }
      D_.row<T>(count - 1)[column] = value;
    }
    return gathered(mine, count, own_first);
  });
}

}  // namespace symnmf
