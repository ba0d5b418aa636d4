#include "symnmf/fields.hpp"

#include <algorithm>

#include "options/members.hpp"

namespace symnmf {
namespace {

using members::choice;
using members::plain;

/// A rule's name, or a constant size.
Field::Member step_member(SolverOptions& o) {
  Field::Member member = choice(o.step, kSteps, "", "|NUMBER");
  if (o.step == Step::Constant) member.text = exact(o.step_size);
  member.set = [&o, set_rule = member.set](const FieldValue& value) {
    if (!std::holds_alternative<double>(value)) return set_rule(value);
    o.step = Step::Constant;
    o.step_size = std::get<double>(value);
    return true;
  };
  return member;
}

std::string range_text(RankRange ranks) {
  const std::string least = std::to_string(ranks.least);
  return ranks.least == ranks.most ? least : least + ':' + std::to_string(ranks.most);
}

}  // namespace

std::string Field::keyword() const {
  std::string word = name;
  std::ranges::replace(word, '-', '_');
  return word;
}

std::vector<Field> fields_of(BuildOptions& o) {
  using enum Field::Trait;
  return {
      {"for-clustering", plain(o.for_clustering)},
      {"values", choice(o.values, kValues), kInput | kInResult,
       "What the entries of M are. Distances get the self-tuning Gaussian, and p-values or "
       "E-values -log10. Default: similarity."},
      {"missing", choice(o.missing, kMissing), kInput | kInResult,
       "For blanks, NA, NaN and infinity. skip fits only the known entries of M. Default: refuse."},
      {"similarity", choice(o.similarity, kSimilarities), kInput | kInResult | kSavesDefault,
       "With none, INPUT is M. Otherwise its rows are samples A: gram is A A', and cosine the same "
       "on unit rows; correlation is Pearson's, and abs-correlation its magnitude; gaussian is the "
       "self-tuning kernel; knn-* keeps a pair if either is among "
       "the other's K nearest; auto is the knn-* that suits them. Default: none; cluster takes "
       "auto for a table that isn't square."},
      {"prepare", choice(o.prepare, kPreparations), kInput | kInResult,
       "How samples become features. scale gives the columns a common range; counts, as of cells, "
       "get equal totals and logarithms; words get tf-idf; auto picks from the table. Default: "
       "auto with --similarity auto, else none."},
      {"pca", plain(o.pca, "K"), kInput | kInResult,
       "Keep K principal components of the samples; 0 for no reduction. Default: up to 50 of a "
       "wider table that is prepared, unless its rows are short, like documents."},
      {"neighbors", plain(o.neighbors, "K"), kInput | kInResult,
       "For knn-*. Default: floor(log2 n) + 1."},
      {"neighbor-search", choice(o.neighbor_search, kNeighborSearches), kInput | kInResult,
       "For knn-*. approximate finds about 96% of the neighbours of dense samples, and says how "
       "many. Default: exact; cluster chooses by the size."},
      {"normalize", choice(o.normalize, kNormalizations), kInput | kInResult,
       "ncut is D^-1/2 M D^-1/2, with D the row sums. regularized adds TAU times their mean, and "
       "suits graphs with uneven degrees. Default: regularized for cluster; else ncut for "
       "gaussian, knn-* and distances, and otherwise none."},
      {"regularization", plain(o.regularization, "TAU"), kInput | kInResult,
       "For --normalize regularized. Default: 0.1; cluster takes 0 to 0.3, by the spread of the "
       "degrees."},
      {"symmetrize", choice(o.symmetrize, kSymmetrizations), kInput | kInResult,
       "What unequal M(i,j) and M(j,i) become; triangle mirrors the one that is filled. Default: "
       "mean for a matrix, max for an edge list."},
      {"storage", choice(o.storage, kStorages, "auto|"), kInput | kInResult,
       "How M is held; factored holds A, and needs gram, cosine or correlation. Default: auto."},
      {"shares", plain(o.shares, "S1,S2,..."), kInput,
       "Relative block sizes, for processes of unequal speed."},
      {"precision", choice(o.precision, kPrecisions), kHardware | kInResult | kSavesDefault,
       "Of M and the kernels; reported sums are always in double. Default: double; single for "
       "cluster."},
      {"threads", plain(o.threads, "N"), kHardware | kInResult | kSavesDefault | kPerProcess,
       "In each process. Default: the CPUs that it has to itself."},
  };
}

std::vector<Field> fields_of(SolverOptions& o) {
  using enum Field::Trait;
  constexpr unsigned kMethod = kSolver | kInCheckpoint;
  return {
      {"rank", {std::to_string(o.rank)}, kInCheckpoint | kSavesDefault},
      {"algorithm", choice(o.algorithm, kAlgorithms), kMethod | kSavesDefault | kAffectsMemory,
       "A BSUM update rule, or one of the paper's rivals: anls, newton and revd. Default: vsbsum."},
      {"schedule", choice(o.schedule, kSchedules), kMethod | kAffectsMemory,
       "The order of BSUM updates; cyclic and permuted need one process. Default: parallel."},
      {"rounds", plain(o.rounds, "K"), kMethod | kAffectsMemory,
       "Rounds in a parallel sweep. Default: 4."},
      {"step", step_member(o), kMethod,
       "The step of a parallel round; a NUMBER lies in (0, 1]. Default: search."},
      {"momentum", choice(o.momentum, kOnOff), kMethod | kAffectsMemory,
       "Safeguarded momentum. Default: on for parallel, else off."},
      {"sketch", choice(o.sketch, kOnOff, "auto|"), kMethod | kAffectsMemory,
       "For a dense M: sweep on a low-rank model of it, which each pass over M corrects. Default: "
       "auto, which is on for the default method where n is large beside r, unless the start is "
       "random."},
      {"inner-iterations", plain(o.inner_iterations, "I"), kMethod,
       "Updates of a row in one visit, for vbsum and vsbsum. Default: 10 for vbsum, 2 for vsbsum."},
      {"penalty", plain(o.penalty, "ALPHA"), kMethod,
       "The weight that ties the factors of anls. Default: max(M)^2."},
      {"l1", plain(o.l1, "RHO"), kMethod | kSavesDefault,
       "Add RHO times the sum of X's entries to the objective."},
      {"l1-squared", plain(o.l1_squared, "RHO"), kMethod | kSavesDefault,
       "Add RHO times the sum of X's squared row sums to the objective."},
      {"init", choice(o.init, kInits, "", "|FILE"), kMethod | kSavesDefault | kAffectsMemory,
       "The start. random is the paper's; local takes small, tight groups of a sparse M, and auto "
       "takes it from r = 512 on. A FILE, any matrix format or an earlier result, is used as it "
       "is, with its rows matched by name. Default: auto."},
      {"prune", plain(o.prune, "SHARE"), kMethod | kAffectsMemory,
       "For a sparse M: entries of X below this share of their row's largest don't grow, and are "
       "dropped as they fall. Default: 0; for cluster, 0.1 from 64 clusters on."},
      {"sparse-x", plain(o.sparse_x), kSolver | kAffectsMemory,
       "Keep and write X as sparse rows, for a large r. cluster does so where X is large."},
      {"seed", plain(o.seed, "S"), kMethod | kSavesDefault, "Of all random choices. Default: 1."},
      {"restarts", plain(o.restarts, "N"), kMethod | kSavesDefault | kAffectsMemory,
       "Keep the best of N starts. Default: 1."},
      {"consensus", plain(o.consensus), kMethod | kAffectsMemory,
       "With --restarts: match the starts' columns, say how stable each is, and solve once more "
       "from their median."},
      {"exchange", choice(o.exchange, kExchanges),
       kSolver | kInResult | kSavesDefault | kAffectsMemory,
       "allgather, the paper's, brings every move to every node. neighbors, for a sparse M, brings "
       "a process only the rows that its block touches; see convert --reorder. Default: allgather; "
       "cluster chooses by the size of X."},
      {"max-sweeps", plain(o.max_sweeps, "N"), kStopping | kInResult | kSavesDefault,
       "Sweeps for each start; 0 returns the start. Default: 1000."},
      {"tolerance", plain(o.tolerance, "T"), kStopping | kInResult | kSavesDefault,
       "Stop when stationarity is at most T; 0 for never. Default: 1e-04."},
      {"target-error", plain(o.target_error, "E"), kStopping | kInResult,
       "Stop when the relative error, a fraction, is at most E."},
      {"settle", plain(o.settle, "SHARE"), kStopping | kInResult,
       "Stop when a sweep changes the labels of at most this share of the rows. Default: never; "
       "for cluster 0.02, or 0.1 from r = 64 on."},
      {"time-limit", plain(o.time_limit, "SECONDS"), kStopping | kInResult,
       "Stop after this much solving, over all starts and resumptions."},
      {"threads", plain(o.threads), kPerProcess},
      {"whole-x", plain(o.whole_x)},
  };
}

std::vector<Field> fields_of(RankChoice& o) {
  using enum Field::Trait;
  return {
      {"rank", {range_text(o.ranks)}, kInCheckpoint | kSavesDefault},
      {"folds", plain(o.folds, "K"), kMain | kInCheckpoint | kSavesDefault,
       "With a range for -r: each fit hides one of K shares of the pairs. Default: 5."},
  };
}

std::vector<Field> fields_of(ClusterOptions& o) {
  using enum Field::Trait;
  return {
      {"rank", {range_text(o.ranks)}, kInResult},
      {"resolution", plain(o.resolution, "G"), kMain | kInCheckpoint,
       "In place of -r: take the clusters with the highest modularity at this resolution, as "
       "Leiden does. 1 is the usual modularity, and a higher one gives smaller clusters."},
      // The solver's options of these names, read again to tell a given value from none.
      {"prune", plain(o.prune), kInCheckpoint},
      {"exchange", choice(o.exchange, kExchanges)},
  };
}

}  // namespace symnmf
