#pragma once

#include <span>
#include <vector>

#include "comm/mail.hpp"
#include "graph/members.hpp"
#include "kernels/fetch_soon.hpp"

namespace symnmf {

/// A fixed, ascending list of ids, whose values lie with their owners. All calls are collective.
class Requests {
 public:
  Requests(Communicator comm, const Partition& owners, const std::vector<NodeId>& ids);

  /// The value of each id, from this process's block of them.
  template <class T>
  std::vector<T> fetch(std::span<const T> own) const {
    std::vector<T> replies(asked_.size());
    std::vector<T> values(by_owner_.rows());
    for (std::size_t k = 0; k < asked_.size(); ++k) replies[k] = own[asked_[k]];
    comm_.exchange_blocks(replies.data(), by_asker_, values.data(), by_owner_);
    return values;
  }
  /// The own block, followed by what `fetch` gives.
  template <class T>
  std::vector<T> append_to(const std::vector<T>& own) const {
    const std::vector<T> theirs = fetch<T>(own);
    std::vector<T> all;
    reserve_on_huge_pages(all, std::ssize(own) + std::ssize(theirs));
    all.insert(all.end(), own.begin(), own.end());
    all.insert(all.end(), theirs.begin(), theirs.end());
    return all;
  }
  /// Sends a value for each id the other way. Owners call `take(i, value)`, with i in their block.
  template <class T, class Take>
  void send(std::span<const T> values, const Take& take) const {
    std::vector<T> arrived(asked_.size());
    comm_.exchange_blocks(values.data(), by_owner_, arrived.data(), by_asker_);
    for (std::size_t k = 0; k < asked_.size(); ++k) take(asked_[k], arrived[k]);
  }
  /// Which of the ids go to each owner.
  const Partition& by_owner() const { return by_owner_; }

 private:
  friend class Updates;

  Communicator comm_;
  Partition by_owner_;
  Partition by_asker_;
  std::vector<NodeId> asked_;
};

/// Sends only the values that change to those who have requested them.
class Updates {
 public:
  /// This process owns `own` values.
  Updates(const Requests& requests, Index own)
      : requests_(requests),
        copies_(std::ssize(requests.asked_), own, [&](Index k) { return requests.asked_[k]; }) {}

  /// Sends `value_of(i)` for each changed own value. Those who asked for it call `take(k, value)`,
  /// with k its place in their list. Collective.
  template <class Get, class Take>
  void push(std::span<const NodeId> changed, const Get& value_of, const Take& take) const {
    struct Update {
      NodeId place;  ///< Among those that the receiver has asked of the sender.
      decltype(value_of(0)) value;
    };
    Mail<Update> mail(requests_.comm_);
    for (const NodeId i : changed) {
      const auto value = value_of(i);
      for (const NodeId k : copies_.of(i)) {
        const int asker = requests_.by_asker_.owner(k);
        mail.post(asker, {static_cast<NodeId>(k - requests_.by_asker_.begin(asker)), value});
      }
    }
    Partition senders;
    const std::vector<Update> updates = std::move(mail).deliver(&senders);
    for (int p = 0; p < senders.processes(); ++p) {
      for (Index k = senders.begin(p); k < senders.end(p); ++k)
        take(requests_.by_owner_.begin(p) + updates[k].place, updates[k].value);
    }
  }

 private:
  const Requests& requests_;
  Members copies_;  ///< The requests for each own value.
};

}  // namespace symnmf
