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
  /// To the owner of a cluster, which it numbers from the first of its block.
  struct Report {
    NodeId cluster;
    NodeId copy;  ///< The sender's number for it, if it has just met it; otherwise −1.
    Weight change;
  };
  struct Owned {
    Weight volume = 0;
    NodeId last_copy = -1;
  };
  /// Where another process, or this one, keeps an owned volume.
  struct Copy {
    int process;
    NodeId local;
    NodeId previous;  ///< Of the same cluster, or −1.
  };

  void report(NodeId local, NodeId copy, Mail<Report>& mail);
  /// Delivers the reports, and takes the volumes of the clusters that they name.
  void exchange(Mail<Report> reports);
  /// Returns the owned clusters that were named, ascending.
  std::vector<NodeId> take_reports(Mail<Report> mail);

  const Communicator& comm_;
  bool is_shared_;
  std::vector<Weight> volumes_;

  // With several processes.
  IdSet met_first_;
  std::unordered_map<NodeId, NodeId> met_later_;
  std::vector<NodeId> ids_;
  NodeId reported_ = 0;  ///< The owners know of the local numbers below this.
  std::vector<Weight> changes_;
  std::vector<NodeId> changed_;
  Partition owners_;
  std::vector<Owned> owned_;
  std::vector<Copy> copies_;
};

}  // namespace symnmf
