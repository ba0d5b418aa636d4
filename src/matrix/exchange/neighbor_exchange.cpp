#include "matrix/exchange/neighbor_exchange.hpp"

#include <algorithm>
#include <cstring>
#include <numeric>

#include "matrix/ghosts.hpp"

namespace symnmf {
namespace {

std::vector<int> with_rows(const Partition& blocks) {
  std::vector<int> processes;
  for (int p = 0; p < blocks.processes(); ++p) {
    if (blocks.count(p) > 0) processes.push_back(p);
  }
  return processes;
}

/// Each message is rounded up to whole rows.
Index box_bytes(const Partition& blocks, Index row_bytes) {
  return blocks.rows() * (row_bytes + 4) + blocks.processes() * row_bytes;
}

}  // namespace

NeighborExchange::NeighborExchange(const RowBlock& M, const std::vector<std::int32_t>& ghosts,
                                   Index widest_row_bytes)
    : comm_(M.comm()),
      incoming_(blocks_by_owner(ghosts, M.facts().partition)),
      wanted_(comm_.exchange(ghosts, incoming_, &outgoing_)),
      sources_(with_rows(incoming_)),
      targets_(with_rows(outgoing_)),
      packed_(targets_.size()),
      own_rows_(M.local_rows()),
      move_of_row_(M.local_rows(), -1),
      numbers_(std::max<Index>(std::ssize(ghosts), M.local_rows()) + 1),
      places_(ghosts.size()),
      outbox_(box_bytes(outgoing_, widest_row_bytes)),
      inbox_(box_bytes(incoming_, widest_row_bytes)),
      messages_(comm_, std::ssize(sources_) + std::ssize(targets_),
                box_bytes(outgoing_, widest_row_bytes) + box_bytes(incoming_, widest_row_bytes)) {
  std::iota(own_rows_.begin(), own_rows_.end(), 0);
  for (std::int32_t& row : wanted_) row -= static_cast<std::int32_t>(M.first_row());
}

double NeighborExchange::bytes(Index own_rows, Index ghosts, Index sent, Index widest_row_bytes) {
  return static_cast<double>(12 * own_rows + (ghosts + sent) * (widest_row_bytes + 12));
}

Index NeighborExchange::room_for(Index rows) const {
  return rows + (4 * rows + arrived_.row_bytes() - 1) / arrived_.row_bytes();
}

void NeighborExchange::send(const ListedRows& mine) {
  arrived_ =
      RowArray::over(inbox_.as<std::byte>(), 0, mine.values.columns(), mine.values.precision());
  const Index row_bytes = arrived_.row_bytes();
  Index place = 0;
  for (const int p : sources_) {
    messages_.receive(arrived_.bytes(place), incoming_.count(p) * (row_bytes + 4), p);
    place += room_for(incoming_.count(p));
  }

  pack(mine);
  place = 0;
  for (std::size_t t = 0; t < targets_.size(); ++t) {
    messages_.send(outbox_.as<std::byte>() + place * row_bytes, packed_[t] * (row_bytes + 4),
                   outgoing_.count(targets_[t]) * (row_bytes + 4), targets_[t]);
    place += room_for(packed_[t]);
  }
}

void NeighborExchange::pack(const ListedRows& mine) {
  const Index row_bytes = arrived_.row_bytes();
  for (std::int32_t m = 0; m < mine.size(); ++m) move_of_row_[mine.rows[m]] = m;
  auto* message = outbox_.as<std::byte>();
  for (std::size_t t = 0; t < targets_.size(); ++t) {
    const int p = targets_[t];
    const RowList wanted = RowList(wanted_).subspan(outgoing_.begin(p), outgoing_.count(p));
    Index count = 0;
    for (std::int32_t k = 0; k < std::ssize(wanted); ++k) {
      numbers_[count] = k;
      count += move_of_row_[wanted[k]] >= 0 ? 1 : 0;
    }
    const auto row = [&](Index k) { return mine.bytes(move_of_row_[wanted[numbers_[k]]]); };
    for (Index k = 0; k < count; ++k) {
      prefetch_row(row(std::min(k + 8, count - 1)), row_bytes);
      copy_row(row(k), row_bytes, message + k * row_bytes);
    }
    std::memcpy(message + count * row_bytes, numbers_.data(), 4 * count);
    packed_[t] = count;
    message += room_for(count) * row_bytes;
  }
  for (const std::int32_t row : mine.rows) move_of_row_[row] = -1;
}

ListedRows NeighborExchange::receive() {
  const std::span<const Index> sizes = messages_.wait();
  Index total = 0;
  Index place = 0;
  for (std::size_t s = 0; s < sources_.size(); ++s) {
    const Index count = sizes[s] / (arrived_.row_bytes() + 4);
    std::memcpy(&numbers_[total], arrived_.bytes(place + count), 4 * count);
    for (Index k = 0; k < count; ++k, ++total) {
      numbers_[total] += static_cast<std::int32_t>(incoming_.begin(sources_[s]));
      places_[total] = static_cast<std::int32_t>(place + k);
    }
    place += room_for(incoming_.count(sources_[s]));
  }
  return {RowList(numbers_).first(total), arrived_, RowList(places_).first(total)};
}

}  // namespace symnmf
