#include "solver/memory.hpp"

#include <algorithm>

#include "matrix/sparse_parts.hpp"
#include "solver/bsum/reseed.hpp"
#include "solver/method.hpp"
#include "solver/rivals/rivals.hpp"
#include "solver/sketch/sketched_bsum.hpp"
#include "solver/starts/rotation.hpp"
#include "solver/starts/subspace_iteration.hpp"
#include "solver/supports/gram.hpp"

namespace symnmf {
namespace {

bool finds_eigenvectors(const SolverOptions& options) {
  return options.init == Init::Spectral || options.algorithm == Algorithm::Revd;
}

/// A close fit in single precision is measured in double. It takes about n²/r nonzeros, as XXᵀ has.
bool may_measure_in_double(const RowBlock& M, Index rank) {
  const auto n = static_cast<double>(M.size());
  const bool is_too_sparse = M.facts().storage == Storage::Sparse &&
                             4.0 * static_cast<double>(M.facts().nonzeros) * rank < n * n;
  return M.precision() == Precision::Single && !is_too_sparse;
}

ExchangePlan plan_for(const RowBlock& M, const SolverOptions& options, bool in_double) {
  const Index r = options.rank;
  Index columns = r;
  if (reseeds(options.algorithm)) columns = std::max(columns, reseeding_width(r));
  if (finds_eigenvectors(options)) columns = std::max(columns, subspace_width(M.size(), r));
  if (options.sketch == true) columns = std::max(columns, sketch_width(M.size(), r));
  const Index doubles = options.algorithm == Algorithm::Newton ? std::max(r, kNewtonSlab)
                        : in_double                            ? r
                                                               : 0;
  return {.kind = options.exchange,
          .rank = r,
          .widest_row_bytes = std::max(RowArray::row_bytes(columns, M.precision()),
                                       RowArray::row_bytes(doubles, Precision::Double)),
          .by_entries = options.algorithm == Algorithm::Sbsum};
}

/// The sizes of a solve's arrays of own rows, and of its phases, beyond X and the exchange.
class Phases {
 public:
  Phases(const RowBlock& M, const SolverOptions& options) : M_(M), options_(options) {}

  /// V, MV and the last V; or the factor and its sample, which is weighted in double.
  double start() const {
    if (!finds_eigenvectors(options_)) return like_x();
    const double sampled = std::min(1.0, 1.2 * kDescentSample * options_.rank / (own_rows() + 1));
    return 12 * own_rows() + std::max(3 * array(subspace_width(M_.size(), options_.rank)),
                                      like_x() + sampled * (doubles() + like_x()));
  }

  double sweeps(bool takes_snapshots) const {
    const double reseeding =
        reseeds(options_.algorithm) ? 2 * array(reseeding_width(options_.rank)) : 0;
    const double snapshot = takes_snapshots ? (options_.restarts > 1 ? 4 : 3) * doubles() : 0;
    const double Y = like_x();
    return Y + kept_by_method() + std::max({final_figures(), reseeding, snapshot, within_sweep()});
  }

  double result() const {
    const auto rows = static_cast<double>(options_.whole_x ? M_.size() : M_.local_rows());
    return on_pages(8 * rows * static_cast<double>(options_.rank));
  }

  /// B; the model's copy, twice as it grows; and the arrays of a descent, a correction and
  /// learning.
  double sketch() const {
    if (options_.sketch != true) return 0;
    return array(sketch_width(M_.size(), options_.rank)) +
           2 * array(widest_model(M_.size(), options_.rank)) + 7 * like_x();
  }

  /// The best X, and the spectral factor for a later start.
  double of_other_starts() const {
    return ((options_.restarts > 1 ? 1 : 0) + (options_.restarts > 2 ? 1 : 0)) * like_x();
  }

 private:
  /// A new Y; in double, a sparse M needs X and itself in double too.
  double final_figures() const {
    if (!may_measure_in_double(M_, options_.rank)) return like_x();
    if (M_.facts().storage != Storage::Sparse) return doubles();
    const double share = std::max(1.0 / M_.comm().processes(), own_rows() / M_.size());
    return 2 * doubles() + 12 * share * M_.facts().nonzeros;
  }

  /// D, the last moves and the lists of rows; or rEVD's factor.
  double kept_by_method() const {
    if (options_.schedule != Schedule::Parallel) {
      return options_.algorithm == Algorithm::Revd ? like_x() : 0;
    }
    // A round fills only its share of D, unless it takes entries from all rows.
    const double share = options_.algorithm == Algorithm::Sbsum
                             ? 1
                             : std::min(1.0, 1.5 / options_.rounds.value_or(1));
    return on_pages(share * like_x()) + (options_.momentum.value_or(false) ? like_x() : 0) +
           20 * own_rows();
  }

  double within_sweep() const {
    if (options_.algorithm == Algorithm::Revd) return start();
    if (options_.schedule.value_or(Schedule::Parallel) == Schedule::Parallel) return 0;
    // X and the running product in double, the new X, and a permutation of the entries.
    const auto product = static_cast<double>(8 * M_.facts().stored_columns * options_.rank);
    return doubles() + product + (options_.schedule == Schedule::Permuted ? doubles() : like_x());
  }

  /// A large `Buffer` ends on a huge page.
  static double on_pages(double bytes) { return bytes < 0x1p19 ? bytes : bytes + 0x1p21; }
  double own_rows() const { return static_cast<double>(M_.local_rows()); }
  double array(Index columns, Precision precision) const {
    return on_pages(own_rows() * static_cast<double>(RowArray::row_bytes(columns, precision)));
  }
  double array(Index columns) const { return array(columns, M_.precision()); }
  double like_x() const { return array(options_.rank); }
  double doubles() const { return array(options_.rank, Precision::Double); }

  const RowBlock& M_;
  const SolverOptions& options_;
};

/// The r×r sums and factorizations, the start's sample of rows, and each thread's scratch.
double small_bytes(const RowBlock& M, const SolverOptions& options, int threads) {
  const auto r = static_cast<double>(options.rank + 8);
  const auto rows = static_cast<double>(std::min<Index>(M.local_rows(), 1024));
  return 8 * r * (r * (finds_eigenvectors(options) ? 24 : 12) + threads * (3 * r + 2 * rows));
}

}  // namespace

ExchangePlan exchange_plan(const RowBlock& M, const SolverOptions& options) {
  return plan_for(M, options, true);
}

int node_processes(const Communicator& comm) {
  const std::vector<int>& node_of = comm.topology().node_of;
  return static_cast<int>(std::ranges::count(node_of, node_of[comm.process()]));
}

double support_bytes(const RowBlock& M, const SolverOptions& options, const SolveSetting& setting) {
  const SparseParts& parts = sparse_parts(M);
  const auto n = static_cast<double>(M.size());
  const auto own = static_cast<double>(M.local_rows());
  const auto r = static_cast<double>(options.rank);
  const auto value = static_cast<double>(value_bytes(M.precision()));
  const double held =
      options.exchange == Exchange::Allgather ? n : own + static_cast<double>(parts.ghosts.size());
  // The nonzeros in a row, as on graphs with clear clusters.
  const double k = std::min(r, options.prune > 0 ? 0.3 / std::max(options.prune, 0.01) + 0.5 : 32);
  const double row = 2 * value * k;

  // X, with its slack and the ghosts' moves; the last moves and a round's lists; M by own rows.
  const double rows = held * (16 + 1.5 * row) + own * (28 + 1.5 * row + 8 * k) +
                      (4 + value) * static_cast<double>(parts.by_ghost.nonzeros());
  // A sparse G comes with a batch of questions, of about its own size.
  const double G = suits_full_gram(M, options.rank, options.prune > 0, n * k)
                       ? (12 + value) * r * r
                       : 3 * value * std::min(r * r, n * k * k / 2) / M.comm().processes() + 1e7;
  const double scratch = 64 * r * (1 + setting.threads);

  const double returned = options.whole_x ? n : own;
  const double result = options.sparse_x ? (8 + 12 * k) * returned : 8 * r * (own + returned);
  const double snapshot = setting.takes_snapshots ? 64 * k * own : 0;
  // The local start holds all labels, and a copy of the own rows of M.
  const double start = options.init == Init::Local
                           ? 40 * n + 24 * static_cast<double>(M.facts().nonzeros) * own / n
                           : 0;
  return std::max(start, rows + G + scratch + std::max(result, snapshot));
}

double dense_bytes(const RowBlock& M, const SolverOptions& options, const SolveSetting& setting,
                   bool changes_form) {
  const Phases phases(M, options);
  // Shared memory is claimed in advance, and private memory only as it is used.
  const bool is_shared = setting.team_members > 1 && options.exchange == Exchange::Allgather;
  const ExchangePlan used =
      plan_for(M, options, is_shared || may_measure_in_double(M, options.rank));
  // Until the first start is made, X takes no memory.
  const double X =
      static_cast<double>(M.local_rows() * RowArray::row_bytes(options.rank, M.precision()));
  const bool claims_X = is_shared && M.facts().storage != Storage::Factored;
  const double start =
      phases.start() - (finds_eigenvectors(options) && options.restarts < 3 && !claims_X ? X : 0);
  // A change of form holds X, Y and the last moves in double too.
  const double switching =
      changes_form ? 24.0 * static_cast<double>(M.local_rows() * options.rank) : 0;
  const Index filling =
      M.filling() != nullptr ? 2 * M.size() * RowArray::row_bytes(options.rank, M.precision()) : 0;
  return M.exchange_bytes(used, setting.team_members, setting.threads) +
         static_cast<double>(filling) + small_bytes(M, options, setting.threads) +
         phases.of_other_starts() + phases.sketch() +
         std::max({start, phases.sweeps(setting.takes_snapshots) + switching, phases.result()});
}

}  // namespace symnmf
