#include "graph/requests.hpp"

#include <algorithm>

namespace symnmf {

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
