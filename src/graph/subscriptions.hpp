#pragma once

#include <span>
#include <vector>

#include "comm/mail.hpp"
#include "matrix/id_set.hpp"

namespace symnmf {

/// Who holds copies of the values that this process owns, and in which slots. Own values are
/// counted from the first of the block. All calls are collective.
class Subscriptions {
 public:
  template <class T>
  struct Update {
    NodeId slot;
    T value;
  };

  Subscriptions(Communicator comm, Partition owners);

  /// Asks for these ids, to be put in consecutive slots. Returns the own values that were asked
  /// for, with repeats.
  std::vector<NodeId> add(std::span<const NodeId> ids, Index first_slot);

  /// Sends `value_of(i)` for each changed own value. Returns the updates of this process's copies.
  template <class Get>
  auto push(std::span<const NodeId> changed, const Get& value_of) const {
    Mail<Update<decltype(value_of(0))>> mail(comm_);
    for (const NodeId i : changed) {
      for (NodeId k = last_copy_[i]; k >= 0; k = copies_[k].previous)
        mail.post(copies_[k].process, {copies_[k].slot, value_of(i)});
    }
    return std::move(mail).deliver();
  }

 private:
  struct Copy {
    int process;
    NodeId slot;
    NodeId previous;  ///< Of the same value, or −1.
  };

  Communicator comm_;
  Partition owners_;
  std::vector<NodeId> last_copy_;
  std::vector<Copy> copies_;
};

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
  Communicator comm_;
  Partition by_owner_;
  Partition by_asker_;
  std::vector<NodeId> asked_;
};

}  // namespace symnmf
