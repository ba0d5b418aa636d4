#include "graph/cluster_volumes.hpp"

namespace symnmf {

ClusterVolumes::ClusterVolumes(const Graph& graph, std::vector<NodeId>& labels, Index count)
    : comm_(graph.comm()),
      is_shared_(comm_.processes() > 1),
      met_first_(is_shared_ ? IdSet(labels, count) : IdSet({}, 0)),
      ids_(met_first_.members()),
      changes_(on_huge_pages<Weight>(std::ssize(ids_))),
      owners_(Partition::by_shares(is_shared_ ? count : 0, comm_.processes())),
      subscriptions_(comm_, owners_),
      owned_(on_huge_pages<Weight>(owners_.count(comm_.process()))) {
  volumes_ = on_huge_pages<Weight>(is_shared_ ? std::ssize(ids_) : count);
  if (is_shared_) {
    for (NodeId& label : labels) label = label < 0 ? -1 : met_first_.place(label);
  }
  for (Index i = 0; i < graph.own_nodes(); ++i) {
    if (labels[i] >= 0) add(labels[i], graph.totals()[i].volume);
  }
  update();
}

NodeId ClusterVolumes::meet(NodeId id) {
  if (met_first_.contains(id)) return met_first_.place(id);
  const auto [entry, is_new] = met_later_.try_emplace(id, ids_.size());
  if (is_new) {
    ids_.push_back(id);
    volumes_.push_back(0);
    changes_.push_back(0);
  }
  return entry->second;
}

void ClusterVolumes::update() {
  if (!is_shared_) return;
  std::vector<NodeId> due = subscriptions_.add(std::span(ids_).subspan(subscribed_), subscribed_);
  subscribed_ = std::ssize(ids_);
  Mail<Subscriptions::Update<Weight>> mail(comm_);
  for (const NodeId local : changed_) {
    const int owner = owners_.owner(ids_[local]);
    mail.post(owner, {static_cast<NodeId>(ids_[local] - owners_.begin(owner)),
                      std::exchange(changes_[local], 0)});
  }
  changed_.clear();
  for (const auto [cluster, change] : std::move(mail).deliver()) {
    owned_[cluster] += change;
    due.push_back(cluster);
  }
  due = IdSet(due, std::ssize(owned_)).members();
  for (const auto [local, volume] : subscriptions_.push(due, [&](NodeId c) { return owned_[c]; }))
    volumes_[local] = volume;
}

}  // namespace symnmf
