#include "graph/subscriptions.hpp"

#include <algorithm>

#include "kernels/fetch_soon.hpp"

namespace symnmf {

Subscriptions::Subscriptions(Communicator comm, Partition owners)
    : comm_(std::move(comm)),
      owners_(std::move(owners)),
      last_copy_(on_huge_pages<NodeId>(owners_.count(comm_.process()), -1)) {}

std::vector<NodeId> Subscriptions::add(std::span<const NodeId> ids, Index first_slot) {
  Mail<Update<NodeId>> mail(comm_);
  for (const NodeId id : ids) mail.post(owners_.owner(id), {static_cast<NodeId>(first_slot++), id});
  Partition senders;
  const auto requests = std::move(mail).deliver(&senders);
  if (copies_.empty()) reserve_on_huge_pages(copies_, std::ssize(requests));
  std::vector<NodeId> asked(requests.size());
  for (int p = 0; p < comm_.processes(); ++p) {
    for (Index k = senders.begin(p); k < senders.end(p); ++k) {
      asked[k] = static_cast<NodeId>(requests[k].value - owners_.begin(comm_.process()));
      copies_.push_back({p, requests[k].slot, last_copy_[asked[k]]});
      last_copy_[asked[k]] = static_cast<NodeId>(copies_.size() - 1);
    }
  }
  return asked;
}

Requests::Requests(Communicator comm, const Partition& owners, const std::vector<NodeId>& ids)
    : comm_(std::move(comm)) {
  std::vector<Index> offsets;
  for (int p = 0; p <= comm_.processes(); ++p)
    offsets.push_back(std::ranges::lower_bound(ids, owners.begin(p)) - ids.begin());
  by_owner_ = Partition(std::move(offsets));
  asked_ = comm_.exchange(ids, by_owner_, &by_asker_);
  for (NodeId& id : asked_) id -= static_cast<NodeId>(owners.begin(comm_.process()));
}

}  // namespace symnmf
