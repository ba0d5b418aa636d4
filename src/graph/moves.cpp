#include "graph/moves.hpp"

#include "graph/cluster_volumes.hpp"
#include "graph/weight_sums.hpp"
#include "kernels/threads.hpp"

namespace symnmf {
namespace {

/// The nodes of a batch decide at once. With this many in a pass, neighbours seldom do.
constexpr int kBatches = 8;
/// Passes end when at most one node in this many moves.
constexpr Index kFewMoves = 1000;

double penalty_at(double resolution, const Graph::Sums& sums) {
  const auto share = [&](int sign) {
    return static_cast<double>(sums.by_sign[sign]) / sums.volume();
  };
  return (resolution * share(0) - share(1)) / sums.volume();
}

class Mover {
 public:
  Mover(const Graph& graph, const NodeLabels& labels, double resolution, const NodeLabels* within)
      : graph_(graph),
        count_(labels.count),
        labels_(graph.with_ghosts(labels.own)),
        within_(within != nullptr ? graph.with_ghosts(within->own) : std::vector<NodeId>()),
        volumes_(graph, labels_, count_),
        updates_(graph.ghost_requests(), graph.comm().processes() > 1 ? graph.own_nodes() : 0),
        penalty_(penalty_at(resolution, graph.sums())),
        workers_(ThreadRuns(graph.own_nodes(), graph.node_cost()).size()),
        is_due_(graph.own_nodes(), 1) {
    for (Worker& worker : workers_) worker.woken.resize(graph.slots() / 64 + 1);
  }

  /// Visits the nodes whose surroundings have changed, and returns how many moved.
  Index pass(Random random) {
    Index moved = 0;
    for (const std::vector<NodeId>& batch : deal_due_nodes(random)) {
      ThreadRuns(std::ssize(batch), graph_.node_cost())
          .for_each([&](int run, Index begin, Index end) {
            Worker& worker = workers_[run];
            for (Index k = begin; k < end; ++k) {
              graph_.prefetch(batch, k, labels_.data());
              const NodeId target = best_cluster(batch[k], random, worker.sums);
              if (target >= 0) note_move(batch[k], target, worker);
            }
          });
      moved += apply_moves();
    }
    collect_woken();
    return graph_.comm().sum(moved);
  }

  NodeLabels labels() && {
    labels_.resize(graph_.own_nodes());
    labels_.shrink_to_fit();
    for (NodeId& label : labels_) label = label < 0 ? -1 : volumes_.id_of(label);
    return {std::move(labels_), count_};
  }

 private:
  struct Move {
    NodeId node, from, to;
    Weight volume;
  };
  /// What one thread keeps to itself.
  struct alignas(64) Worker {
    WeightSums sums;
    std::vector<Move> moves;
    std::vector<std::uint64_t> woken;  ///< A bit for each slot.
  };

  std::array<std::vector<NodeId>, kBatches> deal_due_nodes(Random random) const {
    std::array<std::vector<NodeId>, kBatches> batches;
    const Index first = graph_.first_node();
    for (NodeId i = 0, own = static_cast<NodeId>(graph_.own_nodes()); i < own; ++i) {
      if (is_due_[i] != 0 && labels_[i] >= 0)
        batches[random.bits(first + i) % kBatches].push_back(i);
    }
    return batches;
  }

  /// In a cluster, node i adds (its weight to it) − penalty·dᵢ·(the others' volume). −1 if it
  /// stays.
  NodeId best_cluster(NodeId i, Random random, WeightSums& sums) const {
    const NodeId* labels = labels_.data();
    const Weight* volumes = volumes_.data();
    const NodeId own = labels[i];
    const Weight degree = graph_.totals()[i].volume;
    const double penalty = penalty_ * static_cast<double>(degree);
    const auto gain_of = [&](Weight weight, Weight volume) {
      return static_cast<double>(weight) - penalty * static_cast<double>(volume);
    };
    Weight inside = 0;
    Weight outside = 0;
    graph_.for_each_edge(i, [&](NodeId j, Weight weight) {
      __builtin_prefetch(volumes + labels[j]);
      const Weight within_own = weight & -Weight{labels[j] == own};
      inside += within_own;
      outside += std::max<Weight>(weight - within_own, 0);
    });
    double best_gain = gain_of(inside, volumes[own] - degree);
    if (penalty >= 0 && static_cast<double>(outside) <= best_gain) return -1;

    NodeId best = -1;
    const auto list_edges = [&](const auto& add) {
      graph_.for_each_edge(i, [&](NodeId j, Weight weight) { add(labels[j], weight, j); });
    };
    const auto draw = [&](NodeId c) {
      return random.fork(graph_.id_of(i)).bits(volumes_.id_of(c));
    };
    sums.sum(std::ssize(graph_.neighbors(i)), volumes_.size(), list_edges, [&](const auto& sum) {
      const auto c = static_cast<NodeId>(sum.key);
      const double gain = gain_of(sum.weight, volumes[c]);
      if (gain < best_gain || c == own) return;
      if (!within_.empty() && within_[sum.witness] != within_[i]) return;
      if (gain == best_gain && (best < 0 || draw(c) < draw(best))) return;
      best = c;
      best_gain = gain;
    });
    return best;
  }

  /// Marks the node for another visit, and each neighbour that is outside its new cluster or joined
  /// to it by a negative edge.
  void note_move(NodeId i, NodeId target, Worker& worker) const {
    worker.moves.push_back({i, labels_[i], target, graph_.totals()[i].volume});
    const auto wake = [woken = worker.woken.data()](std::uint32_t slot, bool wakes) {
      woken[slot / 64] |= std::uint64_t{wakes} << slot % 64;
    };
    wake(i, true);
    graph_.for_each_edge(
        i, [&](NodeId j, Weight weight) { wake(j, (labels_[j] != target) | (weight < 0)); });
  }

  void collect_woken() {
    std::vector<std::uint64_t>& all = workers_[0].woken;
    for (Worker& worker : std::span(workers_).subspan(1)) {
      for (std::size_t k = 0; k < all.size(); ++k) all[k] |= std::exchange(worker.woken[k], 0);
    }
    is_due_.resize(graph_.slots());
    for (std::size_t slot = 0; slot < is_due_.size(); ++slot)
      is_due_[slot] = all[slot / 64] >> slot % 64 & 1;
    std::ranges::fill(all, 0);
    graph_.ghost_requests().send<std::uint8_t>(
        std::span(is_due_).subspan(graph_.own_nodes()),
        [&](NodeId i, std::uint8_t is_due) { is_due_[i] |= is_due; });
  }

  Index apply_moves() {
    std::vector<NodeId> moved;
    for (Worker& worker : workers_) {
      for (const auto [node, from, to, volume] : worker.moves) {
        labels_[node] = to;
        volumes_.add(from, -volume);
        volumes_.add(to, volume);
        moved.push_back(node);
      }
      worker.moves.clear();
    }
    if (graph_.comm().processes() > 1) {
      updates_.push(
          moved, [&](NodeId i) { return volumes_.id_of(labels_[i]); },
          [&](Index ghost, NodeId id) { labels_[graph_.own_nodes() + ghost] = volumes_.meet(id); });
    }
    volumes_.update();
    return std::ssize(moved);
  }

  const Graph& graph_;
  Index count_;
  std::vector<NodeId> labels_;  ///< By slot, in the local numbers of `volumes_`.
  std::vector<NodeId> within_;
  ClusterVolumes volumes_;
  Updates updates_;
  double penalty_;
  std::vector<Worker> workers_;
  std::vector<std::uint8_t> is_due_;  ///< In the next pass.
};

}  // namespace

NodeLabels move_nodes(const Graph& graph, NodeLabels labels, const MoveRules& rules,
                      const NodeLabels* within) {
  if (graph.entries() == 0) return labels;
  Mover mover(graph, std::exchange(labels, {}), rules.resolution, within);
  for (int pass = 0; pass < rules.most_passes; ++pass) {
    const Index moved = mover.pass(rules.random.fork(pass));
    if ((rules.goes_on && !rules.goes_on()) || moved <= graph.nodes() / kFewMoves) break;
  }
  return std::move(mover).labels();
}

}  // namespace symnmf
