#include "cluster/hierarchy.hpp"

#include "cluster/constants.hpp"
#include "cluster/partitions.hpp"
#include "graph/contraction.hpp"
#include "graph/pieces.hpp"

namespace symnmf {
namespace {

bool are_apart(Index a, Index b) {
  return std::max(a, b) >= cluster_constants::kLevelRatio * std::min(a, b);
}

/// Takes rungs that come in order, and of those that are too close keeps the one that saves most.
class LevelList {
 public:
  explicit LevelList(Index chosen) : chosen_(chosen) {}

  void offer(const NodeLabels& labels, const Fit& fit) {
    if (labels.count < 2 || !are_apart(labels.count, chosen_)) return;
    if (levels_.empty() || are_apart(labels.count, levels_.back().count)) {
      levels_.push_back(labels);
    } else if (fit.saving() > last_saving_) {
      levels_.back() = labels;
    } else {
      return;
    }
    last_saving_ = fit.saving();
  }
  std::vector<NodeLabels> take() && { return std::move(levels_); }

 private:
  Index chosen_;
  std::vector<NodeLabels> levels_;
  double last_saving_ = 0;
};

}  // namespace

std::vector<NodeLabels> hierarchy_around(const Graph& graph, const NodeLabels& chosen,
                                         const Candidate& finest, const MoveRules& rules) {
  LevelList finer(chosen.count);
  if (finest.fit.count > chosen.count && are_apart(finest.fit.count, chosen.count)) {
    // Moves gather up the splinters that cutting leaves.
    const MoveRules fine = rules.with(finest.fit.resolution, 0);
    const NodeLabels parts = connected_pieces(
        graph, move_nodes(graph, connected_pieces(graph, chosen, &finest.labels), fine, &chosen));
    Graph of_parts = contract(graph, parts);
    finer.offer(parts, fit_of(of_parts));
    NodeLabels limits = lift(graph, parts, of_parts, chosen);
    descend(std::move(of_parts), parts, fine, std::move(limits),
            [&](const NodeLabels& labels, const Graph& clusters, double) {
              finer.offer(labels, fit_of(clusters));
              return are_apart(labels.count, chosen.count);
            });
  }
  LevelList coarser(chosen.count);
  Graph of_chosen = contract(graph, chosen);
  const MoveRules coarse = rules.with(fit_of(of_chosen).resolution, 1);
  descend(std::move(of_chosen), chosen, coarse, std::nullopt,
          [&](const NodeLabels& labels, const Graph& clusters, double) {
            coarser.offer(labels, fit_of(clusters));
            return true;
          });
  std::vector<NodeLabels> levels = std::move(finer).take();
  levels.push_back(chosen);
  std::ranges::move(std::move(coarser).take(), std::back_inserter(levels));
  std::ranges::reverse(levels);
  return levels;
}

}  // namespace symnmf
