#pragma once

#include <numeric>
#include <span>
#include <vector>

#include "comm/communicator.hpp"

namespace symnmf {

/// Takes each of this process's items to a process of its own choice. They arrive in the order of
/// the senders, and each sender's in their own order. All but the getters are collective.
class Route {
 public:
  Route(const Communicator& comm, std::span<const int> destinations)
      : comm_(comm), order_(destinations.size()) {
    std::vector<Index> next(comm.processes());
    for (const int process : destinations) ++next[process];
    blocks_ = Partition::from_counts(next);
    arriving_ = comm.arriving_blocks(blocks_);
    std::exclusive_scan(next.begin(), next.end(), next.begin(), Index{0});
    for (Index k = 0; k < std::ssize(order_); ++k) order_[next[destinations[k]]++] = k;
  }

  /// By sender.
  const Partition& arriving() const { return arriving_; }
  /// The items by destination, and the blocks of that list.
  const std::vector<Index>& order() const { return order_; }
  const Partition& leaving() const { return blocks_; }

  /// Sends the `width` values at `row_of(k)` for each item k.
  template <class T, class RowOf>
  void send_rows(Index width, const RowOf& row_of, T* incoming) const {
    const bool is_alone = comm_.processes() == 1;
    std::vector<T> outgoing(is_alone ? 0 : order_.size() * width);
    T* next = is_alone ? incoming : outgoing.data();
    for (const Index k : order_) next = std::copy_n(row_of(k), width, next);
    if (!is_alone) comm_.exchange_blocks(outgoing.data(), blocks_, incoming, arriving_, width);
  }
  template <class T>
  std::vector<T> send(const std::vector<T>& values, Index width = 1) const {
    std::vector<T> incoming(arriving_.rows() * width);
    send_rows(
        width, [&](Index k) { return &values[k * width]; }, incoming.data());
    return incoming;
  }
  /// Returns a value for each arrived item to its sender, who gets them in the items' order.
  template <class T>
  std::vector<T> reply(const std::vector<T>& values) const {
    std::vector<T> sorted(order_.size());
    std::vector<T> replies(order_.size());
    comm_.exchange_blocks(values.data(), arriving_, sorted.data(), blocks_);
    for (std::size_t k = 0; k < order_.size(); ++k) replies[order_[k]] = sorted[k];
    return replies;
  }

 private:
  const Communicator& comm_;
  std::vector<Index> order_;
  Partition blocks_, arriving_;
};

/// The value of each of these rows, in any order, from their owners' blocks. Collective.
template <class T>
std::vector<T> fetch_values(const Communicator& comm, const Partition& owners,
                            const std::vector<T>& own, const std::vector<std::int32_t>& rows) {
  std::vector<int> destinations(rows.size());
  for (std::size_t k = 0; k < rows.size(); ++k) destinations[k] = owners.owner(rows[k]);
  const Route route(comm, destinations);
  std::vector<T> values;
  for (const Index row : route.send(rows))
    values.push_back(own[row - owners.begin(comm.process())]);
  return route.reply(values);
}

}  // namespace symnmf
