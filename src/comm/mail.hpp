#pragma once

#include <vector>

#include "comm/communicator.hpp"

namespace symnmf {

/// Items for other processes, or for this one, that are sent all at once.
template <class Item>
class Mail {
 public:
  explicit Mail(const Communicator& comm) : comm_(comm), boxes_(comm.processes()) {}

  void post(int process, const Item& item) { boxes_[process].push_back(item); }

  /// Returns what has arrived, in the order of the senders. Collective.
  std::vector<Item> deliver(Partition* senders = nullptr) && {
    std::vector<Index> counts;
    for (const std::vector<Item>& box : boxes_) counts.push_back(std::ssize(box));
    const Partition blocks = Partition::from_counts(counts);
    std::vector<Item> all;
    all.reserve(blocks.rows());
    for (std::vector<Item>& box : boxes_) {
      all.insert(all.end(), box.begin(), box.end());
      box = std::vector<Item>();
    }
    return comm_.exchange(all, blocks, senders);
  }

 private:
  const Communicator& comm_;
  std::vector<std::vector<Item>> boxes_;
};

}  // namespace symnmf
