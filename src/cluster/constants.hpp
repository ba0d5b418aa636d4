#pragma once

// The main thresholds that decide what `cluster` finds, each with its reason.

#include "symnmf/types.hpp"

namespace symnmf::cluster_constants {

/// A component under this share of an average cluster of the largest one is set aside. It would
/// take a column of a factorization, and make a random graph seem structured.
inline constexpr double kSmallComponent = 0.25;
/// The number of clusters that this assumes, as far as the range allows.
inline constexpr Index kUsualClusters = 25;

/// Where some nodes' edges are this many times as heavy as the typical node's, the clusters may lie
/// among those alone, and a cap at the typical weight would flatten them.
inline constexpr float kFarHeavier = 2;

/// The ladder's resolutions fall by √2. Steps of 2 jump past weak clusters.
inline constexpr double kRung = 0.7071067811865476;
/// Below this resolution, all that is connected merges.
inline constexpr double kLowestResolution = 0.125;
/// The next rung goes on where the last one stopped, so few passes are enough for each.
inline constexpr int kPassesOfRung = 5;
/// The last moves of a candidate go on to their end, which comes before this.
inline constexpr int kPassesToEnd = 20;
/// The score has one broad peak, which lies behind once it has fallen on this many rungs.
inline constexpr Index kPatience = 3;
/// The search moves to the contracted graph once that has this many times fewer edges.
inline constexpr Index kWorthContracting = 4;
/// Leiden cycles on the best partition repeat while each raises its evidence by this share.
inline constexpr double kWorthRepeating = 0.01;

/// Factorizations cost n·r², and have found better clusters than moves only up to this many.
inline constexpr Index kFewClusters = 32;
/// The columns of the factorization that looks for weak groups, whose number isn't known.
inline constexpr Index kProbeColumns = 8;
/// Moves finish the labels, so sweeps may end once they change this share of them.
inline constexpr double kSettle = 0.02;
/// Among many columns, many rows have several near ties and never rest.
inline constexpr double kSettleAmongMany = 0.1;
/// From this many clusters on, a dense X would cost more than the search.
inline constexpr Index kManyClusters = 64;
/// Entries of X below this share of their row's largest are pruned: they say nothing of the
/// memberships.
inline constexpr double kPrune = 0.1;
/// The `neighbors` exchange pays for a dense X if it sends under this share of the allgather's
/// rows.
inline constexpr double kFewNeighbors = 0.25;

/// The evidence that the search finds in a random graph, over the price of its clusters. That
/// measured 0.7 to 0.8 for any size, and any mean degree from 4 on.
inline constexpr double kChanceRate = 0.8;
/// Evidence within this margin of that rate is taken for chance.
inline constexpr double kChanceMargin = 0.03;
/// The edges of a real graph aren't independent, so the plain description length cuts it too fine.
/// The price is therefore marked up this far from the rate of chance to the graph's own rate,
inline constexpr double kMarkupShare = 0.7;
/// but at most to this, so that small clusters beside very strong ones are kept.
inline constexpr double kHighestMarkup = 1.5;
/// In a graph made from samples, near rows always share neighbours, so that limit is far higher.
inline constexpr double kHighestMarkupOfSamples = 100;

/// Samples that spread locally in fewer dimensions than this have enough neighbours in each to show
/// a density.
inline constexpr double kFewDimensions = 3.5;
/// Patches of samples stay apart if the density on their border is under this share of the lower
/// peak. Chance alone halves it.
inline constexpr double kValleyOfDensity = 0.37;
/// The same for the density along Fisher's line, which is estimated from all rows of both.
inline constexpr double kValleyOnLine = 0.6;
/// Cutting a round blob of m rows severs a share of their edges above this over √m. Only groups
/// that are joined so widely are tested as wholes, since a line can't part bent shapes.
inline constexpr double kLeakOfBlob = 0.2;
/// To keep whole groups apart without a valley, two Gaussians must beat one by this many nats for
/// each row. The parts of a Gaussian blob don't.
inline constexpr double kMixtureGain = 0.05;
/// With more of the edges between them, patches are slivers of a blob, whose tests would mislead.
inline constexpr double kMostBetweenPatches = 0.4;
/// Where all patches have merged, up to this many clusters are tested for valleys as wholes.
inline constexpr Index kMostOverlapping = 8;
/// With all their rows in view, a shallower valley counts.
inline constexpr double kValleyOfWholes = 0.8;
/// So few distinct rows have nearly all others as neighbours. If they repeat, they are the
/// clusters.
inline constexpr Index kFewDistinctRows = 12;
/// A row that resembles no other is a cluster if it has this many copies.
inline constexpr Index kCopiesOfCluster = 3;

/// Each level of the hierarchy has at least this many times the clusters of the one above it.
inline constexpr Index kLevelRatio = 2;

}  // namespace symnmf::cluster_constants
