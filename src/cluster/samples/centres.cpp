#include "cluster/samples/centres.hpp"

#include <cmath>

#include "graph/forest.hpp"
#include "kernels/threads.hpp"
#include "symnmf/eigen.hpp"

namespace symnmf {
namespace {

auto rows_of(const Table& points) {
  return RowMatrix::Map(points.dense().data<double>(), points.dense().rows(), points.columns);
}

struct Centres {
  Centres(const Communicator& comm, const Table& points, const NodeLabels& labels)
      : means(RowMatrix::Zero(labels.count, points.columns)), sizes(labels.count) {
    for (Index i = 0; i < std::ssize(labels.own); ++i) {
      if (labels.own[i] < 0) continue;
      means.row(labels.own[i]) += rows_of(points).row(i);
      ++sizes[labels.own[i]];
    }
    comm.sum(std::span(means.data(), means.size()));
    comm.sum(sizes);
    for (Index c = 0; c < labels.count; ++c) means.row(c) /= std::max(sizes[c], 1.0);
  }

  /// The least `cost(c)` of a cluster with members, and that cluster. Costs count as floats, so
  /// that the rounding of the sums breaks no tie.
  template <class Cost>
  std::pair<float, NodeId> cheapest(const Cost& cost) const {
    std::pair<float, NodeId> best{HUGE_VALF, -1};
    for (NodeId c = 0; c < means.rows(); ++c) {
      if (sizes[c] > 0) best = std::min(best, {static_cast<float>(std::log(cost(c))), c});
    }
    return best;
  }

  RowMatrix means;
  std::vector<double> sizes;
};

}  // namespace

NodeLabels join_by_centres(const Communicator& comm, const Table& points, NodeLabels groups,
                           Index count) {
  constexpr Index kMostMerges = 2000;  // Every process makes all of them.
  if (groups.count <= count) return groups;
  groups.count = std::min(groups.count, count + kMostMerges);
  std::ranges::replace_if(
      groups.own, [&](NodeId group) { return group >= groups.count; }, -1);
  Centres centres(comm, points, groups);
  RowMatrix& means = centres.means;
  std::vector<double>& sizes = centres.sizes;
  const auto partner_of = [&](NodeId a) {
    return centres.cheapest([&](NodeId b) {
      return a == b ? HUGE_VAL
                    : (means.row(a) - means.row(b)).squaredNorm() / (1 / sizes[a] + 1 / sizes[b]);
    });
  };
  std::vector<std::pair<float, NodeId>> partners(groups.count);
  for (NodeId a = 0; a < groups.count; ++a) partners[a] = partner_of(a);
  Forest forest(groups.count);
  for (Index left = groups.count; left > count; --left) {
    const auto a = static_cast<NodeId>(std::ranges::min_element(partners) - partners.begin());
    const NodeId b = partners[a].second;
    forest.join(a, b);
    means.row(a) = (sizes[a] * means.row(a) + sizes[b] * means.row(b)) / (sizes[a] + sizes[b]);
    sizes[a] += std::exchange(sizes[b], 0);
    partners[b] = {HUGE_VALF, -1};
    // A merged group is no nearer to a third than the nearer of its parts was.
    for (NodeId c = 0; c < groups.count; ++c) {
      if (partners[c].second == a || partners[c].second == b) partners[c] = partner_of(c);
    }
  }
  for (NodeId& group : groups.own) group = group < 0 ? -1 : static_cast<NodeId>(forest.root(group));
  return without_gaps(comm, std::move(groups));
}

void label_by_centres(const Communicator& comm, const Table& points, std::span<const NodeId> wanted,
                      std::vector<NodeLabels>& levels) {
  if (!comm.any(!wanted.empty())) return;
  const NodeLabels finest = levels.back();
  const Centres centres(comm, points, finest);
  std::vector<NodeId> nearest(wanted.size());
  in_parallel(std::ssize(wanted), centres.means.size(), [&](Index begin, Index end) {
    for (Index k = begin; k < end; ++k) {
      const auto row = rows_of(points).row(wanted[k]);
      nearest[k] =
          centres.cheapest([&](NodeId c) { return (row - centres.means.row(c)).squaredNorm(); })
              .second;
    }
  });
  for (NodeLabels& level : levels) {
    std::vector<double> holder(finest.count, -1);
    for (std::size_t i = 0; i < finest.own.size(); ++i) {
      if (finest.own[i] >= 0) holder[finest.own[i]] = level.own[i];
    }
    comm.max(holder);
    for (std::size_t k = 0; k < wanted.size(); ++k)
      level.own[wanted[k]] = nearest[k] < 0 ? -1 : static_cast<NodeId>(holder[nearest[k]]);
  }
}

}  // namespace symnmf
