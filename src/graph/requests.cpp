#include "graph/requests.hpp"

#include "matrix/ghosts.hpp"

namespace symnmf {

Requests::Requests(Communicator comm, const Partition& owners, const std::vector<NodeId>& ids)
    : comm_(std::move(comm)), by_owner_(blocks_by_owner(ids, owners)) {
  asked_ = comm_.exchange(ids, by_owner_, &by_asker_);
  for (NodeId& id : asked_) id -= static_cast<NodeId>(owners.begin(comm_.process()));
}

}  // namespace symnmf
