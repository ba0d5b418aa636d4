#include "cluster/samples/separation.hpp"

#include <cmath>

#include "comm/route.hpp"
#include "decompositions/decompositions.hpp"
#include "kernels/random.hpp"
#include "kernels/threads.hpp"

namespace symnmf {
namespace {

using Eigen::ArrayXd;

constexpr Index kRowsOfGroup = 1000;
/// Added to the scatter in every direction, as a share of its mean within the groups.
constexpr double kRidge = 0.1;
/// Of the density's kernel, against the distance of the means. The density is read at as many
/// steps.
constexpr double kBandwidth = 0.12;
constexpr int kSteps = 10;
constexpr int kMixtureSteps = 8;

/// The places of two groups' rows on Fisher's line, the first `split` being of one group. Each is
/// predicted from the other rows, since in many dimensions some line parts any few rows.
ArrayXd places_on_line(RowMatrix X, Index split) {
  const Index n = X.rows();
  const double share = static_cast<double>(split) / static_cast<double>(n);
  Eigen::VectorXd y = Eigen::VectorXd::Constant(n, -share);
  y.head(split).array() += 1;
  X.rowwise() -= X.colwise().mean().eval();
  RowMatrix scatter = X.transpose() * X;
  const Eigen::VectorXd moments = X.transpose().lazyProduct(y);
  const double within = scatter.trace() - moments.squaredNorm() / y.squaredNorm();
  scatter.diagonal().array() += kRidge * within / static_cast<double>(X.cols());
  const RowMatrix whitening = orthonormalising(scatter, 1e-9);
  X = X * whitening;
  const ArrayXd leverage = X.rowwise().squaredNorm();
  const ArrayXd fitted = X.lazyProduct(whitening.transpose().lazyProduct(moments).eval());
  return (fitted - leverage * y.array()) / (1 - leverage).max(1e-6);
}

/// The groups' means lie at 0 and 1.
double valley_of(const ArrayXd& places, const ArrayXd& weights) {
  Eigen::Array<double, kSteps + 1, 1> density;
  for (int k = 0; k <= kSteps; ++k)
    density[k] = (weights * (-((places - 1.0 * k / kSteps) / kBandwidth).square() / 2).exp()).sum();
  density += 1e-100;
  double valley = 1;
  for (int k = 1; k < kSteps; ++k) {
    const double peak = std::min(density.head(k).maxCoeff(), density.tail(kSteps - k).maxCoeff());
    valley = std::min(valley, density[k] / peak);
  }
  const double chance = std::min(2 / std::sqrt(static_cast<double>(places.size())), 0.4);
  return valley + chance;
}

/// Fits the mixture by EM from the groups. The weights sum to 1.
double mixture_gain_of(ArrayXd places, const ArrayXd& weights, Index split) {
  constexpr double kLeastVariance = 0.01;
  places -= (weights * places).sum();
  places /= std::sqrt((weights * places.square()).sum());
  const auto component = [&](const ArrayXd& members) -> ArrayXd {
    const double share = (weights * members).sum() + 1e-12;
    const ArrayXd squares = (places - (weights * members * places).sum() / share).square();
    const double variance = (weights * members * squares).sum() / share + kLeastVariance;
    return share / std::sqrt(variance) * (-squares / (2 * variance)).exp() + 1e-300;
  };
  ArrayXd in_first = ArrayXd::Zero(places.size());
  in_first.head(split) = 1;
  ArrayXd density;
  for (int step = 0; step < kMixtureSteps; ++step) {
    const ArrayXd first = component(in_first);
    density = first + component(1 - in_first);
    in_first = first / density;
  }
  // One Gaussian scores −½, and the three further parameters cost ½ log n each.
  const auto n = static_cast<double>(places.size());
  return (weights * density.log()).sum() + 0.5 - 1.5 * std::log(n) / n;
}

/// The first `split` rows stand for `share` of both groups.
Separation separation_of(RowMatrix X, Index split, double share) {
  const Index rest = X.rows() - split;
  ArrayXd places = places_on_line(std::move(X), split);
  const double low = places.tail(rest).mean();
  const double distance = places.head(split).mean() - low;
  if (!(distance > 0)) return {};
  places = (places - low) / distance;
  ArrayXd weights = ArrayXd::Constant(places.size(), (1 - share) / static_cast<double>(rest));
  weights.head(split) = share / static_cast<double>(split);
  return {valley_of(places, weights), mixture_gain_of(places, weights, split)};
}

}  // namespace

std::vector<Separation> separations(const Communicator& comm, const Table& points,
                                    std::span<const NodeId> group_of, std::span<const Index> sizes,
                                    std::span<const GroupPair> pairs) {
  const Partition testers = Partition::by_shares(std::ssize(pairs), comm.processes());
  std::vector<std::vector<int>> wanted_by(sizes.size());
  for (Index k = 0; k < std::ssize(pairs); ++k) {
    for (const NodeId group : {pairs[k].first, pairs[k].second}) {
      std::vector<int>& processes = wanted_by[group];
      if (processes.empty() || processes.back() != testers.owner(k))
        processes.push_back(testers.owner(k));
    }
  }
  std::vector<int> destinations;
  std::vector<NodeId> rows, groups;
  const Random random(4);
  for (NodeId i = 0; i < std::ssize(group_of); ++i) {
    const NodeId group = group_of[i];
    if (group < 0 ||
        random.below(points.partition.begin(comm.process()) + i, sizes[group]) >= kRowsOfGroup)
      continue;
    for (const int process : wanted_by[group]) {
      destinations.push_back(process);
      rows.push_back(i);
      groups.push_back(group);
    }
  }
  const Route route(comm, destinations);
  const Index d = points.columns;
  RowMatrix arrived(route.arriving().rows(), d);
  route.send_rows(
      d, [&](Index k) { return points.dense().data<double>() + rows[k] * d; }, arrived.data());
  groups = route.send(groups);
  const Members members(arrived.rows(), std::ssize(sizes), [&](Index k) { return groups[k]; });

  std::vector<Separation> own(testers.count(comm.process()));
  in_parallel(std::ssize(own), kRowsOfGroup * (d * d + 500), [&](Index begin, Index end) {
    for (Index k = begin; k < end; ++k) {
      const auto [a, b] = pairs[testers.begin(comm.process()) + k];
      RowMatrix X(members.of(a).size() + members.of(b).size(), d);
      Index next = 0;
      for (const NodeId group : {a, b}) {
        for (const NodeId i : members.of(group)) X.row(next++) = arrived.row(i);
      }
      own[k] =
          separation_of(std::move(X), std::ssize(members.of(a)),
                        static_cast<double>(sizes[a]) / static_cast<double>(sizes[a] + sizes[b]));
    }
  });
  return comm.concatenate(own);
}

}  // namespace symnmf
