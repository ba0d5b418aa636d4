#pragma once

#include <unordered_map>

#include "graph/graph.hpp"

namespace symnmf {

/// The volumes of the clusters that this process meets, by numbers of its own. Each cluster has an
/// owner, which adds up its changes and tells those who have met it.
class ClusterVolumes {
 public:
  /// `labels`, for all slots, lie below `count`, and are turned into local numbers. Collective.
  ClusterVolumes(const Graph& graph, std::vector<NodeId>& labels, Index count);

  Index size() const { return std::ssize(volumes_); }
  const Weight* data() const { return volumes_.data(); }
  NodeId id_of(NodeId local) const { return is_shared_ ? ids_[local] : local; }
  /// The local number of a cluster. If it is new here, its volume comes with the next `update`.
  NodeId meet(NodeId id);

  void add(NodeId local, Weight change) {
    if (is_shared_ && changes_[local] == 0) changed_.push_back(local);
    (is_shared_ ? changes_ : volumes_)[local] += change;
  }
  /// Makes all changes known. Collective.
  void update();

 private:
  const Communicator& comm_;
  bool is_shared_;
  std::vector<Weight> volumes_;

  // With several processes.
  IdSet met_first_;
  std::unordered_map<NodeId, NodeId> met_later_;
  std::vector<NodeId> ids_;
  Index subscribed_ = 0;
  std::vector<Weight> changes_;
  std::vector<NodeId> changed_;
  Partition owners_;
  Subscriptions subscriptions_;
  std::vector<Weight> owned_;
};

}  // namespace symnmf
