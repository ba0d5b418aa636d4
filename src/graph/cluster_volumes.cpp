#include "graph/cluster_volumes.hpp"

namespace symnmf {

ClusterVolumes::ClusterVolumes(const Graph& graph, std::vector<NodeId>& labels, Index count)
    : comm_(graph.comm()),
      is_shared_(comm_.processes() > 1),
      met_first_(is_shared_ ? IdSet(labels, count) : IdSet({}, 0)),
      ids_(met_first_.members()),
      changes_(on_huge_pages<Weight>(std::ssize(ids_))),
      owners_(Partition::by_shares(is_shared_ ? count : 0, comm_.processes())),
      owned_(on_huge_pages<Owned>(owners_.count(comm_.process()))) {
  volumes_ = on_huge_pages<Weight>(is_shared_ ? std::ssize(ids_) : count);
  if (is_shared_ && met_first_.size() < count) {
    for (NodeId& label : labels) label = label < 0 ? -1 : met_first_.place(label);
  }
  for (Index i = 0; i < graph.own_nodes(); ++i) {
    if (labels[i] >= 0) add(labels[i], graph.totals()[i].volume);
  }
  if (!is_shared_) return;
  copies_.reserve(comm_.sum(size()) / comm_.processes() * 9 / 8);
  // At first a process may meet several times as many clusters as it has nodes.
  constexpr Index kManyClusters = Index{1} << 18;
  const int parts = comm_.max(size()) > kManyClusters ? 8 : 1;
  changed_ = {};
  for (int part = 0; part < parts; ++part) {
    Mail<Report> mail(comm_);
    for (NodeId local = 0; local < size(); ++local) {
      if ((ids_[local] & (parts - 1)) == part) report(local, local, mail);
    }
    exchange(std::move(mail));
  }
  reported_ = static_cast<NodeId>(size());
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

void ClusterVolumes::report(NodeId local, NodeId copy, Mail<Report>& mail) {
  const int owner = owners_.owner(ids_[local]);
  mail.post(owner, {static_cast<NodeId>(ids_[local] - owners_.begin(owner)), copy,
                    std::exchange(changes_[local], 0)});
}

std::vector<NodeId> ClusterVolumes::take_reports(Mail<Report> mail) {
  Partition senders;
  const std::vector<Report> reports = std::move(mail).deliver(&senders);
  std::vector<NodeId> named(reports.size());
  for (int p = 0; p < comm_.processes(); ++p) {
    for (Index k = senders.begin(p); k < senders.end(p); ++k) {
      Owned& cluster = owned_[named[k] = reports[k].cluster];
      cluster.volume += reports[k].change;
      if (reports[k].copy < 0) continue;
      copies_.push_back({p, reports[k].copy, cluster.last_copy});
      cluster.last_copy = static_cast<NodeId>(copies_.size() - 1);
    }
  }
  return IdSet(named, std::ssize(owned_)).members();
}

void ClusterVolumes::update() {
  if (!is_shared_) return;
  Mail<Report> mail(comm_);
  // In ascending order, the owner goes through its arrays once.
  for (const NodeId local : IdSet(std::exchange(changed_, {}), size()).members()) {
    if (local < reported_) report(local, -1, mail);
  }
  for (; reported_ < size(); ++reported_) report(reported_, reported_, mail);
  exchange(std::move(mail));
}

void ClusterVolumes::exchange(Mail<Report> reports) {
  struct Reply {
    Index local;
    Weight volume;
  };
  Mail<Reply> mail(comm_);
  for (const NodeId c : take_reports(std::move(reports))) {
    for (NodeId k = owned_[c].last_copy; k >= 0; k = copies_[k].previous)
      mail.post(copies_[k].process, {copies_[k].local, owned_[c].volume});
  }
  for (const auto [local, volume] : std::move(mail).deliver()) volumes_[local] = volume;
}

}  // namespace symnmf
